"""Matrices and graphs as tables."""
import importlib.util
import unittest

import hearsay
import numpy as np
import pandas
from common import Case

CAMPS = [i % 3 for i in range(12)]
SIGNS = np.where(np.equal.outer(CAMPS, CAMPS), 1, -1)
NAMES = [f"user {i}" for i in range(12)]


def needs(package):
    return unittest.skipUnless(importlib.util.find_spec(package), f"needs {package}")


class Networks(Case):
    def test_a_square_matrix_in_any_form(self):
        for matrix in (SIGNS, SIGNS > 0, np.triu(SIGNS), np.tril(SIGNS > 0), (SIGNS + 1.2) / 2.4,
                       np.where(np.eye(12), np.nan, SIGNS), pandas.DataFrame(SIGNS)):
            result = hearsay.solve(table=matrix)
            self.assert_clusters(result, CAMPS)
            self.assertEqual(list(result.ids), list(range(12)))

    def test_its_nodes_have_the_names_of_a_frame_or_of_the_items(self):
        for result in (hearsay.solve(table=pandas.DataFrame(SIGNS, NAMES, NAMES)),
                       hearsay.solve(NAMES, table=SIGNS)):
            self.assertEqual(result.groups()[0], NAMES[::3])

    def test_three_rows_of_answers_are_no_matrix(self):
        result = hearsay.solve(table=np.array([[5, 6, 1], [6, 7, 0], [5, 7, 0]]))
        self.assertEqual(result.groups(), [[5, 6], [7]])

    @needs("scipy")
    def test_a_sparse_matrix_keeps_its_lone_nodes(self):
        from scipy import sparse

        self.assert_clusters(hearsay.solve(table=sparse.csr_matrix(np.pad(SIGNS, (0, 1)))),
                             CAMPS + [3])
        with self.assertRaisesRegex(hearsay.InputError, "square"):
            hearsay.solve(table=sparse.csr_matrix(SIGNS[1:]))

    @needs("networkx")
    def test_a_networkx_graph_keeps_its_nodes(self):
        import networkx

        graph = networkx.relabel_nodes(networkx.from_numpy_array(SIGNS), lambda v: (v, "x"))
        self.assertEqual(hearsay.solve(table=graph).groups()[0], [(v, "x") for v in (0, 3, 6, 9)])
        self.assert_clusters(hearsay.solve(table=networkx.caveman_graph(3, 4)), sorted(CAMPS))

    @needs("igraph")
    def test_an_igraph_graph(self):
        import igraph

        graph = igraph.Graph.Full(12)
        graph.vs["name"] = NAMES
        graph.es["sign"] = [int(SIGNS[edge.tuple]) for edge in graph.es]
        self.assertEqual(hearsay.solve(table=graph).groups()[0], NAMES[::3])
