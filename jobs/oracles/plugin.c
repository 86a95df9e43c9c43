/* A plug-in oracle: two items are the same if their ids end in the same characters.
 *
 *   cc -shared -fPIC -Iinclude jobs/oracles/plugin.c -o suffix.so
 *   hearsay solve -n 100000 --plugin ./suffix.so --plugin-arg 1 --out run
 */
#include <hearsay/plugin.h>
#include <stdlib.h>
#include <string.h>

struct Matcher {
  const char* const* ids;
  size_t length;
};

static const char* suffix(const struct Matcher* matcher, uint32_t item) {
  const char* id = matcher->ids[item];
  return strlen(id) > matcher->length ? id + strlen(id) - matcher->length : id;
}

static const char* open_matcher(const char* argument, const char* const* ids, uint32_t items,
                                void** state) {
  (void)items;
  const size_t length = strtoul(argument, NULL, 10);
  if (length == 0) return "the argument must be the number of characters to compare";
  struct Matcher* matcher = malloc(sizeof *matcher);
  if (matcher == NULL) return "out of memory";
  matcher->ids = ids;
  matcher->length = length;
  *state = matcher;
  return NULL;
}

static const char* answer(void* state, const uint32_t* a, const uint32_t* b, size_t count,
                          uint8_t* answers) {
  for (size_t i = 0; i < count; ++i) {
    answers[i] = strcmp(suffix(state, a[i]), suffix(state, b[i])) == 0 ? HEARSAY_YES : HEARSAY_NO;
  }
  return NULL;
}

const struct hearsay_plugin* hearsay_plugin_v1(void) {
  static const struct hearsay_plugin plugin = {
      .thread_safe = 1, .open = open_matcher, .answer = answer, .close = free};
  return &plugin;
}
