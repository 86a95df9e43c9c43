// Which of a table's columns help to tell who is who.
#pragma once

#include "core/constraints.hpp"
#include "records/table.hpp"

namespace hearsay {

/// Leaves out those such as a time of entry, a running number or a clerk's name.
std::vector<std::size_t> useful_columns(const RecordTable& records, const Constraints& constraints);

}  // namespace hearsay
