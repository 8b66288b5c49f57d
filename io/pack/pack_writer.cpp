#include "io/pack/pack_writer.hpp"

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/files/staged_folder.hpp"
#include "io/pack/pack.hpp"

namespace doric {
namespace {

template <class T>
std::string_view bytes_of_struct(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace

PackWriter::PackWriter(const std::string& path) : output_(path), cold_(OutputFile::scratch(output_.folder(), path)) {
  if (!may_replace(path, {pack::magic.data(), pack::magic.size()})) {
    throw InputError(path, 0, "this is not a Doric pack and will not be replaced: remove it, or choose another name");
  }
  output_.file().write(bytes_of_struct(pack::Header{}));
}

void PackWriter::add(std::string_view name, const pack::Record& record, std::uint64_t fingerprint) {
  names_ += name;
  const pack::Entry entry{{output_.file().size() - sizeof(pack::Header), record.hot.size(), hash_bytes(record.hot)},
                          {cold_.size(), record.cold.size(), hash_bytes(record.cold)},
                          fingerprint,
                          names_.size()};
  entries_ += bytes_of_struct(entry);
  output_.file().write(record.hot);
  cold_.write(record.cold);
}

std::uint64_t PackWriter::commit(std::uint64_t fingerprint, const PackOptions& options) {
  for (const auto& [flag, text] : options) names_ += flag + '\0' + to_utf8(text) + '\0';
  OutputFile& file = output_.file();
  pack::Header header{pack::magic, pack::format_version, 0, entries_.size() / sizeof(pack::Entry), file.size(),
                      0,           fingerprint,          0};
  file.append(cold_);
  file.write(std::string(-file.size() % 8, '\0'));
  header.index_offset = file.size();
  const std::string index = entries_ + names_;
  file.write(index);
  header.file_size = file.size();
  header.checksum = pack_checksum(header, index);
  file.overwrite_start(bytes_of_struct(header));
  output_.commit();
  return header.file_size;
}

}  // namespace doric
