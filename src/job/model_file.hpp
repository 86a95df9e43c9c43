// model.json: the fitted model, which --model carries to another list.
#pragma once

#include "core/fitted_model.hpp"
#include "io/file.hpp"

namespace hearsay {

inline constexpr const char* model_file = "model.json";

void write_model(const Path& path, const FittedModel& model);
/// From such a file, or from a run folder that has one.
FittedModel read_model(const Path& path);

}  // namespace hearsay
