// Reads each of a job's input files into the job. The items come first.
#pragma once

#include "job/job.hpp"

namespace hearsay {

void load_items(Job& job, const Host& host);
void load_planted(Job& job, const Host& host);
void load_table(Job& job, const Host& host);
void load_known(Job& job, const Host& host);
/// All but the text, which comes with the items.
void load_hints(Job& job, const Host& host);

/// Cells of --within are equal if their letters and digits are, whatever their case and accents.
Constraints constraints_of(const Job& job);
/// Keeps as hints only the columns that say who is who.
void choose_hinted(Job& job);

}  // namespace hearsay
