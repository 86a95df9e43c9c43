/* The C interface of an oracle plug-in: a shared library that defines hearsay_plugin_v1, or for
 * graded answers hearsay_plugin_v2. */
#ifndef HEARSAY_PLUGIN_H
#define HEARSAY_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { HEARSAY_NO = 0, HEARSAY_YES = 1, HEARSAY_NO_ANSWER = 2 };

/* Each function that can fail returns NULL on success, and otherwise a message that stays valid
 * until the plug-in is closed. */
struct hearsay_plugin {
  /* Not zero if `answer` may run on several threads at once. */
  int thread_safe;

  /* `argument` is the text of --plugin-arg. Item i has the id ids[i], in UTF-8; the ids stay valid
   * until `close`. What is stored in *state is passed to the other functions. */
  const char* (*open)(const char* argument, const char* const* ids, uint32_t items, void** state);

  /* Sets answers[i] for the items a[i] and b[i], for each i below `count`. */
  const char* (*answer)(void* state, const uint32_t* a, const uint32_t* b, size_t count,
                        uint8_t* answers);

  void (*close)(void* state);
};

/* The version is part of the name, so that later versions can stand beside this one. */
__attribute__((visibility("default"))) const struct hearsay_plugin* hearsay_plugin_v1(void);

/* The same with scores from 0 (different) to 1 (same), or NAN for no answer. It is used if a
 * library defines both. */
struct hearsay_graded_plugin {
  int thread_safe;
  const char* (*open)(const char* argument, const char* const* ids, uint32_t items, void** state);
  const char* (*score)(void* state, const uint32_t* a, const uint32_t* b, size_t count,
                       float* scores);
  void (*close)(void* state);
};

__attribute__((visibility("default"))) const struct hearsay_graded_plugin* hearsay_plugin_v2(void);

/* A plug-in that defines this too is given the records of --items, once, after `open`. They have
 * all columns but the ids. Column c is called names[c], and item i has cells[i * columns + c] in
 * it, in UTF-8. All of it stays valid until `close`. */
__attribute__((visibility("default"))) const char* hearsay_plugin_records(void* state,
                                                                          const char* const* names,
                                                                          uint32_t columns,
                                                                          const char* const* cells);

#ifdef __cplusplus
}
#endif

#endif
