#include "host/python/held_version.hpp"

#include "host/cli/shared_options.hpp"
#include "host/cli/warnings.hpp"
#include "io/base/pipeline.hpp"
#include "io/base/threads.hpp"
#include "io/pack/pack_writer.hpp"

namespace doric::python {

HeldVersion::HeldVersion(Version version)
    : whole_(std::make_shared<Version>(std::move(version))), suspects_(find_suspects(*whole_)) {
  count();
}

HeldVersion::HeldVersion(const std::shared_ptr<const Corpus>& corpus, std::size_t index,
                         std::shared_ptr<const Origin> origin)
    : origin_(std::move(origin)), packed_(corpus->is_as_packed(index) ? corpus : nullptr), index_(index) {
  error_ = try_reading([&] {
    if (!packed_) whole_ = std::make_shared<Version>(corpus->read(index));
    suspects_ = packed_ ? corpus->suspects(index) : find_suspects(*whole_);
  });
  count();
}

void HeldVersion::count() {
  suspects_.known_digest = suspects_.digest();
  if (suspects_.columns.suspects > 0) Counter(Job().base).count(suspects_.columns, counts_);
}

std::shared_ptr<const Version> HeldVersion::whole() const {
  if (error_) throw Error(*error_);
  return packed_ ? std::make_shared<const Version>(packed_->read(index_)) : whole_;
}

Suspects HeldVersion::suspects() const {
  if (error_) throw Error(*error_);
  Suspects view = suspects_.view();
  view.counts = &counts_;
  return view;
}

std::pair<HeldCorpus, std::vector<std::string>> load(const cli::Arguments& arguments, Watch& watch) {
  const auto origin = std::make_shared<const Origin>(Origin{arguments.positional, cli::read_options(arguments)});
  const unsigned threads = cli::read_threads(arguments);
  const auto corpus = std::make_shared<const Corpus>(origin->paths, origin->options, threads);
  cli::Warnings warnings;
  warnings.add(corpus->passed_over());
  HeldCorpus held;
  watch.start(corpus->size());
  run_each(corpus->size(), threads, [&](std::size_t index) -> Delivery {
    watch.check();
    return
        [&, name = std::string(corpus->name(index)), version = std::make_shared<HeldVersion>(corpus, index, origin)] {
          version->error() ? warnings.add_unreadable(name, *version->error()) : warnings.add(name, version->notes());
          held.emplace_back(name, version);
          watch.advance(1);
        };
  });
  if (warnings.unreadable() == held.size()) throw Error(warnings.errors()[0]);
  return {std::move(held), warnings.all()};
}

void save_pack(const HeldCorpus& corpus, const std::string& path, Watch& watch) {
  PackWriter writer(path);
  watch.start(corpus.size());
  run_each(corpus.size(), available_threads(), [&](std::size_t index) -> Delivery {
    watch.check();
    const HeldVersion& version = *corpus[index].second;
    const auto whole = version.error() ? nullptr : version.whole();
    return [&, index,
            record = whole ? pack::encode(*whole, find_suspects(*whole)) : pack::encode_error(*version.error())] {
      writer.add(corpus[index].first, record, 0);
      watch.advance(1);
    };
  });
  watch.check();
  writer.commit(0);
}

}  // namespace doric::python
