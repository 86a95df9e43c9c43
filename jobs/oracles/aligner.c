/* A plug-in oracle for reads: two are the same if they align with few edits. It takes the sequences
 * from the records' first column, and the share of edits to allow from its argument.
 *
 *   cc -O2 -shared -fPIC -Iinclude jobs/oracles/aligner.c -o aligner.so
 *   hearsay solve --items jobs/oracles/reads.fa --plugin ./aligner.so --plugin-arg 0.25 --out run
 */
#include <hearsay/plugin.h>
#include <stdlib.h>
#include <string.h>

struct Aligner {
  double most_edits; /* for each letter of the longer read */
  const char* const* cells;
  size_t columns;
};

/* Follows each diagonal of the alignment as far as so many edits reach, after Ukkonen. */
static int aligns(const char* a, const char* b, double most_edits) {
  const long rows = (long)strlen(a);
  const long columns = (long)strlen(b);
  const long most = (long)(most_edits * (double)(rows > columns ? rows : columns));
  if (labs(columns - rows) > most) return HEARSAY_NO;
  long* room = malloc((size_t)(2 * most + 3) * sizeof *room);
  if (room == NULL) return HEARSAY_NO_ANSWER;
  long* reach = room + most + 1; /* by diagonal: the letters of a that are aligned */
  for (long diagonal = -most - 1; diagonal <= most + 1; ++diagonal) reach[diagonal] = -1;
  for (long edits = 0; edits <= most && reach[columns - rows] < rows; ++edits) {
    long before = -1;
    for (long diagonal = -edits; diagonal <= edits; ++diagonal) {
      long row =
          1 + (reach[diagonal] > reach[diagonal + 1] ? reach[diagonal] : reach[diagonal + 1]);
      if (before > row) row = before;
      before = reach[diagonal];
      if (row > rows) row = rows;
      if (row > columns - diagonal) row = columns - diagonal;
      if (row < 0 || row + diagonal < 0) continue;
      while (a[row] != '\0' && a[row] == b[row + diagonal]) ++row;
      reach[diagonal] = row;
    }
  }
  const int said = reach[columns - rows] >= rows ? HEARSAY_YES : HEARSAY_NO;
  free(room);
  return said;
}

static const char* open_aligner(const char* argument, const char* const* ids, uint32_t items,
                                void** state) {
  (void)ids;
  (void)items;
  const double most_edits = strtod(argument, NULL);
  if (!(most_edits > 0 && most_edits < 1)) return "the argument must be a share, such as 0.25";
  struct Aligner* aligner = calloc(1, sizeof *aligner);
  if (aligner == NULL) return "out of memory";
  aligner->most_edits = most_edits;
  *state = aligner;
  return NULL;
}

const char* hearsay_plugin_records(void* state, const char* const* names, uint32_t columns,
                                   const char* const* cells) {
  (void)names;
  struct Aligner* aligner = state;
  aligner->cells = cells;
  aligner->columns = columns;
  return NULL;
}

static const char* answer(void* state, const uint32_t* a, const uint32_t* b, size_t count,
                          uint8_t* answers) {
  const struct Aligner* aligner = state;
  for (size_t i = 0; i < count; ++i) {
    answers[i] = (uint8_t)aligns(aligner->cells[a[i] * aligner->columns],
                                 aligner->cells[b[i] * aligner->columns], aligner->most_edits);
  }
  return NULL;
}

const struct hearsay_plugin* hearsay_plugin_v1(void) {
  static const struct hearsay_plugin plugin = {
      .thread_safe = 1, .open = open_aligner, .answer = answer, .close = free};
  return &plugin;
}
