#include "host/engine/held_version.hpp"

#include "io/base/error.hpp"

namespace doric {

HeldVersion::HeldVersion(Version version, std::shared_ptr<const Origin> origin)
    : origin_(std::move(origin)), whole_(std::make_shared<Version>(std::move(version))) {
  keep_in_memory();
}

HeldVersion::HeldVersion(std::shared_ptr<const Corpus> corpus, std::size_t index, std::shared_ptr<const Origin> origin)
    : origin_(std::move(origin)), corpus_(std::move(corpus)), index_(index) {}

void HeldVersion::keep_in_memory() {
  const bool packed = corpus_ && corpus_->is_as_packed(index_);
  error_ = try_reading([&] {
    if (!packed) whole_ = whole();
    suspects_ = packed ? corpus_->suspects(index_) : find_scored_suspects(*whole_);
  });
  if (!packed) corpus_.reset();
  suspects_.known_digest = suspects_.digest();
  if (suspects_.columns.suspects > 0) Counter(Job().base).count(suspects_.columns, counts_);
  is_in_memory_ = true;
}

std::shared_ptr<const Version> HeldVersion::whole() const {
  if (error_) throw Error(*error_);
  return whole_ ? whole_ : std::make_shared<const Version>(corpus_->read(index_));
}

Suspects HeldVersion::suspects() const {
  if (error_) throw Error(*error_);
  if (!is_in_memory_) return corpus_->suspects(index_);
  Suspects view = suspects_.view();
  view.counts = &counts_;
  return view;
}

std::uint64_t HeldVersion::weight() const {
  return is_in_memory_ ? Corpus::weight_of_bits(suspects_.columns.word_count() * sizeof(std::uint64_t))
                       : corpus_->weight(index_);
}

}  // namespace doric
