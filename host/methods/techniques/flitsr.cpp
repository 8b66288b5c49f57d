// FLITSR and FLITSR* (Callaghan and Fischer 2023), with the ties and the order of the basis of FLITSR 3.0.0.
#include <cmath>
#include <numeric>

#include "host/methods/formula/parser.hpp"
#include "host/methods/techniques/technique.hpp"
#include "kernels/buffer.hpp"
#include "kernels/cpu/formula_loops.hpp"
#include "kernels/cpu/numbering.hpp"
#include "kernels/cpu/patterns.hpp"
#include "kernels/cpu/simd.hpp"

namespace doric {
namespace {

// Each round weighs all the blocks that are left, so without a bound the time would grow with their square.
constexpr std::uint64_t most_blocks_weighed = 200'000'000;

template <bool repeats>
class Flitsr final : public Technique {
 public:
  Flitsr(const Method& method, const TechniqueSettings& settings) : name_(method.name), smoothing_(settings.smoothing) {
    FormulaGraph graph;
    graph.add_formula(
        parse_formula(method.measure, method.name, graph, method.conditions_see_raw_counts ? smoothing_ : 0));
    measure_ = graph.compile();
    registers_.assign(measure_.registers * simd::tile, 0.0);
  }

  void read(TechniqueInput& input, RankingSink& sink) override {
    scores_ = &input.scores();
    blocks_weighed_ = 0;
    patterns_.reset(*scores_);
    find_blocks();
    rank_blocks();
    // A kept block shows a score above all of the measure's.
    double next_score = 0;
    for (const Block& block : blocks_) {
      if (const double score = score_of(block.key); std::isfinite(score)) next_score = std::max(next_score, score);
    }
    next_score = std::ceil(next_score) + static_cast<double>(blocks_.size());
    const auto order = order_by_key([&](std::uint32_t block) { return blocks_[block].key; });
    do {
      for (const std::uint32_t block : find_basis()) {
        blocks_[block].key = key_of(next_score--);
        sink.read_tie(unread_, {&block, 1}, order);
      }
      if (sink.has_enough() || unread_.empty()) return;
      std::erase_if(live_, [&](std::uint32_t block) { return unread_.count(block) == 0; });
    } while (repeats && blocks_weighed_ < most_blocks_weighed);
    if (repeats)
      input.remarks.push_back(
          {name_ + ": versions whose last suspects are in the measure's order, as the rounds reached their bound"});
    sink.read_rest(unread_, order);
  }

 private:
  struct Block {
    std::uint32_t column;
    std::uint32_t group;
    Spectrum spectrum;
    Key key = 0;
    std::uint32_t place = 0;  // settles ties
  };

  std::span<const std::uint64_t> pattern(std::uint32_t block) const { return patterns_[blocks_[block].group]; }

  void find_blocks() {
    const Columns& columns = scores_->columns;
    hashes_.assign(columns.width, 0);
    for (std::size_t plane = 0; plane < columns.planes(); ++plane) {
      for (std::uint32_t column = 0; column < columns.width; ++column)
        hashes_[column] = hash_step(hashes_[column], columns.word(plane, column));
    }
    blocks_.clear();
    block_of_.clear();
    numbering_.reset(columns.width);
    for (std::uint32_t column = 0; column < columns.width; ++column) {
      const std::uint32_t block = numbering_.number(hashes_[column], [&](std::uint32_t known) {
        std::size_t plane = 0;
        while (plane < columns.planes() && columns.word(plane, column) == columns.word(plane, blocks_[known].column))
          ++plane;
        return plane == columns.planes();
      });
      block_of_.resize(columns.first_suspect(column + 1), block);
      if (block < blocks_.size()) continue;
      const std::uint32_t group = scores_->group_of(columns.first_suspect(column));
      blocks_.push_back({column, group, scores_->spectra[scores_->groups[group].spectrum]});
    }
    unread_.reset(block_of_, blocks_.size());
  }

  // Orders the blocks by the measure, then by the number of tests, and then by column.
  void rank_blocks() {
    live_.resize(blocks_.size());
    std::iota(live_.begin(), live_.end(), 0);
    rivals_ = live_;
    left_.assign(patterns_.width(), ~std::uint64_t{0});
    score_rivals(scores_->columns.failing);
    for (std::size_t block = 0; block < blocks_.size(); ++block) blocks_[block].key = key_of(values_[block]);
    std::ranges::stable_sort(live_, std::greater{}, [&](std::uint32_t block) {
      return std::pair(blocks_[block].key, blocks_[block].spectrum.ef + blocks_[block].spectrum.ep);
    });
    for (std::uint32_t place = 0; place < live_.size(); ++place) blocks_[live_[place]].place = place;
  }

  // Scores the rivals on the failing tests that are left. A block that none of them covers is no longer a rival.
  void score_rivals(std::uint32_t failing) {
    blocks_weighed_ += rivals_.size();
    for (auto& input : inputs_) input.resize(simd::padded(rivals_.size()), 1.0);
    std::size_t count = 0;
    for (const std::uint32_t block : rivals_) {
      const std::uint32_t ef = simd::count_common(pattern(block), left_);
      const std::uint32_t ep = blocks_[block].spectrum.ep;
      inputs_[0][count] = ef + smoothing_;
      inputs_[1][count] = (failing - ef) + smoothing_;
      inputs_[2][count] = ep + smoothing_;
      inputs_[3][count] = (scores_->columns.passing - ep) + smoothing_;
      rivals_[count] = block;
      count += ef > 0 ? 1 : 0;
    }
    rivals_.resize(count);
    values_.resize(simd::padded(count));
    simd::run_program(measure_, {{inputs_[0].data(), inputs_[1].data(), inputs_[2].data(), inputs_[3].data()}, count},
                      registers_.data(), values_.data(), 0);
    values_.resize(count);
  }

  std::vector<std::uint32_t> find_basis() {
    const std::size_t width = patterns_.width();
    left_.assign(width, 0);
    for (const std::uint32_t block : live_) std::ranges::transform(left_, pattern(block), left_.begin(), std::bit_or{});
    std::vector<std::uint32_t> picks;
    std::vector<std::uint64_t> set_aside;
    rivals_ = live_;
    while (const std::uint32_t failing = simd::count_common(left_, left_)) {
      score_rivals(failing);
      picks.push_back(
          rivals_[static_cast<std::size_t>(std::ranges::max_element(values_, {}, key_of) - values_.begin())]);
      for (std::size_t word = 0; word < width; ++word)
        left_[word] ^= set_aside.emplace_back(left_[word] & pattern(picks.back())[word]);
    }
    std::vector<std::uint32_t> basis;
    std::vector<std::uint64_t> explained(width);
    for (std::size_t pick = picks.size(); pick-- > 0;) {
      if (is_subset(std::span(set_aside).subspan(pick * width, width), explained)) continue;
      basis.push_back(picks[pick]);
      std::ranges::transform(explained, pattern(picks[pick]), explained.begin(), std::bit_or{});
    }
    arrange(basis);
    return basis;
  }

  // A block goes first if few blocks cover all of its failing tests, and last if it is large.
  void arrange(std::vector<std::uint32_t>& basis) {
    constexpr std::uint32_t few = 3;
    constexpr std::uint32_t large = 5;
    if (basis.size() == 1) return;
    blocks_weighed_ += basis.size() * blocks_.size();
    covering_.resize(blocks_.size());
    for (const std::uint32_t block : basis) {
      covering_[block] = static_cast<std::uint32_t>(std::ranges::count_if(
          blocks_, [&](const Block& other) { return is_subset(pattern(block), patterns_[other.group]); }));
    }
    const auto covering = [&](std::uint32_t block) { return covering_[block]; };
    const auto [rarest, commonest] = std::ranges::minmax(basis, {}, covering);
    if (covering(rarest) > few) {
      std::ranges::sort(basis, {}, [&](std::uint32_t block) { return blocks_[block].place; });
    } else if (covering(commonest) > few) {
      std::ranges::stable_sort(basis, {}, covering);
    }
    std::ranges::stable_partition(basis, [&](std::uint32_t block) { return unread_.count(block) <= large; });
  }

  std::string name_;
  std::uint64_t blocks_weighed_ = 0;
  double smoothing_;
  Program measure_;
  const Scores* scores_ = nullptr;
  Patterns patterns_;
  Numbering numbering_;
  std::vector<std::uint64_t> hashes_;
  std::vector<Block> blocks_;
  std::vector<std::uint32_t> block_of_;
  UnreadSuspects unread_;
  std::vector<std::uint32_t> live_;    // the blocks not yet kept, by place
  std::vector<std::uint32_t> rivals_;  // those of them that cover a test that is left
  std::vector<std::uint64_t> left_;
  std::vector<std::uint32_t> covering_;
  std::array<std::vector<double>, Program::inputs> inputs_;
  Buffer<double> registers_;
  Buffer<double> values_;
};

constexpr std::string_view origin = "Callaghan & Fischer 2023";

}  // namespace

extern const TechniqueKind flitsr_technique{"flitsr",
                                            "",
                                            multi_family,
                                            "a basis that explains every failure, then the measure",
                                            origin,
                                            make_technique<Flitsr<false>>,
                                            1,
                                            "ochiai"};
extern const TechniqueKind flitsr_star_technique{
    "flitsr-star", "flitsr*", multi_family, "one such basis after another", origin, make_technique<Flitsr<true>>, 5,
    "ochiai"};

}  // namespace doric
