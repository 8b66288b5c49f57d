// Reads tar and zip archives in one pass, keeping in memory only the members that may be input.
#pragma once

#include "io/files/walk.hpp"

namespace doric {

// Returns whether the file is an archive, judging by its name.
bool is_archive(const File& file);

// A listing for each folder inside, nested archives included. A damaged archive gives the folders that
// came before the damage, and a listing with the error.
std::vector<Listing> list_archive(const File& file, const MemberParser& parse = {});

}  // namespace doric
