// The files of a run folder, as wholes: which may be overwritten, who may read them, and how they
// are moved aside. Nothing is deleted.
#pragma once

#include "job/job.hpp"

namespace hearsay {

/// The part of a finished run that the folder was extended from.
inline constexpr const char* base_folder = "extends";

/// Throws InputError if the job would overwrite an input, or a file that is not hearsay's.
void check_overwriting(const JobSpec& spec);

/// Makes the folder's files, and all later ones, no more readable than the job's inputs.
void restrict_readers(const Job& job);
/// Makes an empty folder within the run's, whose files are no more readable than that one's.
void make_inner_folder(const Path& path);

/// The files that belong to the answers: the journals last, the results, and what offline work
/// left.
std::vector<Path> files_of_answers(const JobSpec& spec);
/// Moves those of the files that exist into a new `previous-N`, with a copy of what tells their
/// records and oracle. Returns that folder, or nothing if there were none.
std::optional<Path> move_aside(const JobSpec& spec, std::vector<Path> files);

/// Moves aside the result files that someone has changed since they were sealed.
void save_edited_results(const JobSpec& spec, const Host& host);
void seal_results(const JobSpec& spec);

}  // namespace hearsay
