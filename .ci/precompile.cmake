# Shortens CI's builds. clang-tidy reads the files without this.
function(precompile_common_headers)
  set(common <algorithm> <cmath> <filesystem> <functional> <map> <memory> <numeric> <optional> <span>
    <string> <vector> <fmt/format.h>)
  target_precompile_headers(hearsay PRIVATE ${common})
  target_precompile_headers(hearsay_app PRIVATE ${common})
  if(TARGET hearsay_tests)
    target_precompile_headers(hearsay_tests PRIVATE ${common})
  endif()
endfunction()
cmake_language(DEFER CALL precompile_common_headers)
