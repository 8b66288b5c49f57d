// Lists the folders under the user's paths, on disk and inside archives.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "io/base/pipeline.hpp"
#include "io/files/file.hpp"

namespace doric {

struct Suspects;

// A member of an archive that was parsed while the archive streamed. Its text is gone.
struct StreamedVersion {
  File file;
  std::shared_ptr<const Suspects> suspects;
};

struct Listing {
  std::shared_ptr<const Folder> folder;
  std::vector<File> files;                     // sorted by name
  std::vector<std::string> named = {};         // sorted; if not empty, only these files were asked for
  std::string error = {};                      // why the folder or archive could not be read
  std::vector<std::string> hidden = {};        // folders that were not entered, but for those of well-known tools
  std::vector<StreamedVersion> streamed = {};  // these are not among `files`
};

// Runs on any thread. What it returns outlives the listing, and runs in a fixed order: depth first and by name,
// with archives last.
using ListingVisitor = std::function<Delivery(const Listing&)>;

// Is shown each member of an archive as it streams, on any thread. It returns null unless it has parsed the member.
using MemberParser = std::function<std::shared_ptr<const Suspects>(const File&)>;

enum class Archives : std::uint8_t { opened, left_closed };

// Follows links without looping, and passes over hidden folders and Python environments. Throws if a path
// does not exist.
void walk(std::span<const std::string> paths, Archives archives, unsigned threads, const ListingVisitor& visit,
          const MemberParser& parse = {});

// The same on one thread.
void walk(std::span<const std::string> paths, Archives archives, const std::function<void(const Listing&)>& visit);

// Mac twins such as `._matrix`, version control, and the like; but not what coverage tools hide.
bool is_clutter(std::string_view name);
// Returns false for source code, binaries and the like, which are never opened.
bool may_hold_input(const File& file);

}  // namespace doric
