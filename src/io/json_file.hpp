// The JSON files of a run folder.
#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "hearsay/oracle.hpp"
#include "io/file.hpp"

namespace hearsay {

using Json = nlohmann::ordered_json;

/// The `format` field of summary.json and details.json.
inline constexpr int folder_format = 1;

inline void write_json(const Path& path, const Json& value, int indent = -1, bool durable = false) {
  write_whole(path, value.dump(indent, ' ', false, Json::error_handler_t::replace) + '\n', durable);
}

/// Returns use(content). A missing field or a newer format becomes an InputError.
template <class Use>
auto read_json(const Path& path, Use use,
               const char* remedy = "run the solve again to rewrite it") {
  try {
    const Json content = Json::parse(read_whole(path));
    if (content.at("format").get<int>() > folder_format) {
      throw InputError(
          fmt::format("{} was written in a newer format; upgrade hearsay", path.string()));
    }
    return use(content);
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{} is damaged ({}); {}", path.string(), error.what(), remedy));
  }
}

}  // namespace hearsay
