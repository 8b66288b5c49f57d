#include "host/corpus/held_version.hpp"

#include <algorithm>

#include "host/plan/option_table.hpp"
#include "io/base/error.hpp"

namespace doric {

Options Origin::shaping_options() const {
  Options all = options;
  for (const OptionSpec& spec : option_table()) {
    const bool is_list = std::holds_alternative<std::vector<std::string> Options::*>(spec.field);
    const std::vector<std::string> given = spec.texts(options);
    for (const auto& [flag, text] : built_in) {
      if (flag == spec.flag && (is_list ? std::ranges::count(given, text) == 0 : given.empty()))
        spec.set_from_text(all, text);
    }
  }
  // A pack always joins the lines of a level.
  if (options.level.empty() && !all.level.empty()) all.aggregate = "join";
  return all;
}

PackOptions Origin::for_pack() const {
  const Options all = shaping_options();
  PackOptions stored;
  for (const OptionSpec& spec : option_table()) {
    if (spec.group != "reading" || spec.flag == "aggregate") continue;
    for (std::string& text : spec.texts(all)) stored.emplace_back(spec.flag, std::move(text));
  }
  return stored;
}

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
