/* A fast oracle that shares no code with the solver, with the faults that real oracles have.
 *
 *   hearsay solve -n 100000 --plugin build/tests/uneven.so \
 *     --plugin-arg k=10,error=0.1,hard=0.1,truth=t.csv --out run
 *   hearsay score run/clusters.csv t.csv
 *
 * Keys (shares are of the items):
 *   k, error, seed   equal clusters and independent errors, as in the paper
 *   hard=S           a share S are unclear: any pair with one of them errs at `hard_error` (0.4)
 *   agreeable=S      a share S get "yes" from 85% of all others, like an empty or generic record
 *   twins=P          clusters 2c and 2c+1 look alike: their pairs get "yes" at the rate P
 *   styles=P         each cluster has two styles: pairs across them get "yes" only at the rate P
 *   sorted=1         the items come cluster by cluster, as in a sorted file
 *   truth=FILE       write item,cluster there
 */
#include <hearsay/plugin.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct world {
  double k, error, seed, hard, hard_error, agreeable, twins, styles, sorted;
  uint32_t n;
};

static double uniform(const struct world* w, uint64_t purpose, uint64_t key) {
  uint64_t x = key + (purpose + 16 * (uint64_t)w->seed) * 0x9e3779b97f4a7c15U;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
  x = (x ^ x >> 27) * 0x94d049bb133111ebU;
  return (double)((x ^ x >> 31) >> 11) * 0x1p-53;
}

static uint32_t cluster(const struct world* w, uint32_t item) {
  return (uint32_t)(w->k * (w->sorted ? (double)item / w->n : uniform(w, 1, item)));
}

static int either(const struct world* w, uint64_t purpose, double share, uint32_t a, uint32_t b) {
  return share > 0 && (uniform(w, purpose, a) < share || uniform(w, purpose, b) < share);
}

static double chance_of_yes(const struct world* w, uint32_t a, uint32_t b) {
  const uint32_t x = cluster(w, a), y = cluster(w, b);
  const double error = either(w, 2, w->hard, a, b) ? w->hard_error : w->error;
  if (x != y && either(w, 3, w->agreeable, a, b)) return 0.85;
  if (x != y) return w->twins > 0 && x / 2 == y / 2 ? w->twins : error;
  if (w->styles > 0 && (uniform(w, 4, a) < 0.5) != (uniform(w, 4, b) < 0.5)) return w->styles;
  return 1 - error;
}

static const char* start(const char* argument, const char* const* ids, uint32_t items,
                         void** state) {
  (void)ids;
  struct world* w = *state = calloc(1, sizeof *w);
  *w = (struct world){.k = 10, .error = 0.2, .seed = 1, .hard_error = 0.4, .n = items};
  const struct {
    const char* name;
    double* value;
  } keys[] = {{"k", &w->k},         {"error", &w->error},           {"seed", &w->seed},
              {"hard", &w->hard},   {"hard_error", &w->hard_error}, {"agreeable", &w->agreeable},
              {"twins", &w->twins}, {"styles", &w->styles},         {"sorted", &w->sorted}};
  char name[32], value[1024], truth[1024] = "";
  for (int used; sscanf(argument, "%31[^=]=%1023[^,]%n", name, value, &used) == 2;) {
    size_t i = 0;
    while (i < sizeof keys / sizeof *keys && strcmp(name, keys[i].name) != 0) ++i;
    if (i < sizeof keys / sizeof *keys)
      *keys[i].value = atof(value);
    else if (!strcmp(name, "truth"))
      strcpy(truth, value);
    else
      return "unknown key in --plugin-arg";
    argument += used + (argument[used] == ',');
  }
  if (!*truth) return NULL;
  FILE* file = fopen(truth, "w");
  if (!file) return "cannot write the truth";
  fputs("item,cluster\n", file);
  for (uint32_t i = 0; i < items; ++i) fprintf(file, "%u,%u\n", i, cluster(w, i));
  return fclose(file) ? "cannot write the truth" : NULL;
}

static const char* answer(void* state, const uint32_t* a, const uint32_t* b, size_t count,
                          uint8_t* answers) {
  for (size_t i = 0; i < count; ++i) {
    const uint64_t pair = a[i] < b[i] ? (uint64_t)a[i] << 32 | b[i] : (uint64_t)b[i] << 32 | a[i];
    answers[i] = uniform(state, 5, pair) < chance_of_yes(state, a[i], b[i]);
  }
  return NULL;
}

const struct hearsay_plugin* hearsay_plugin_v1(void) {
  static const struct hearsay_plugin plugin = {1, start, answer, free};
  return &plugin;
}
