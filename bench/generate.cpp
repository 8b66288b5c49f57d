#include <fmt/format.h>

#include <filesystem>

#include "bench/commands.hpp"
#include "bench/text_writers.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/limits.hpp"
#include "io/base/pipeline.hpp"
#include "io/pack/pack_writer.hpp"

namespace doric::bench {
namespace {

cli::ExitStatus run(const cli::Arguments& arguments) {
  constexpr std::array<std::string_view, 3> forms{"pack", "gzoltar", "tcm"};
  const std::string out = arguments.required("out");
  const std::string_view form =
      arguments.has("as") ? forms[arguments.choice("as", forms)] : forms[out.ends_with(".doric") ? 0 : 1];
  const Generator generator(read_recipe(arguments));
  const unsigned threads = thread_count(cli::read_options(arguments));
  if (form == "pack") {
    write_pack(generator, out, threads);
  } else {
    if (std::filesystem::exists(out) && !std::filesystem::is_empty(out))
      throw InputError(out, 0, "text is written only into a new or empty folder");
    run_each(generator.size(), threads, [&](std::size_t index) -> Delivery {
      const std::string path = join_path(out, generator.name(index));
      form == "tcm" ? write_tcm(generator.make(index), path + ".tcm") : write_gzoltar(generator.make(index), path);
      return nullptr;
    });
  }
  cli::print(fmt::format("{}: {}, for measuring speed only\n", printable(out),
                         counted(generator.size(), "synthetic version")));
  return cli::done;
}

}  // namespace

std::uint64_t write_pack(const Generator& generator, const std::string& path, unsigned threads) {
  PackWriter writer(path);
  run_each(generator.size(), threads, [&](std::size_t index) -> Delivery {
    const Version version = generator.make(index);
    return [&, index, record = pack::encode(version, find_suspects(version))] {
      writer.add(generator.name(index), record, 0);
    };
  });
  return writer.commit(0, {});
}

cli::OptionList recipe_options() {
  return {{"versions", "N", "synthetic versions to make (default 1000)"},
          {"seed", "N", "the generator's seed (default 1)"},
          {"shape", "NAME", "the paper's table to follow: paper (both, the default), steimann or defects4j"},
          {"tests", "N", "give every version this many tests"},
          {"units", "N", "give every version this many units, all of them suspects"},
          {"failing-tests", "N", "give every version this many failing tests"}};
}

Recipe read_recipe(const cli::Arguments& arguments) {
  const Recipe defaults;
  return {arguments.count("versions", defaults.versions, 1, 10'000'000),
          arguments.count("seed", defaults.seed, 0, SIZE_MAX),
          static_cast<Benchmark>(arguments.choice("shape", benchmark_names)),
          static_cast<std::uint32_t>(arguments.count("tests", 0, 1, limits::tests)),
          static_cast<std::uint32_t>(arguments.count("units", 0, 1, limits::units)),
          static_cast<std::uint32_t>(arguments.count("failing-tests", 0, 1, limits::tests))};
}

cli::Command generate_command() {
  const cli::OptionList own{
      {"out", "PATH", "the pack or folder to write", 'o'},
      {"as", "FORM", "pack, gzoltar or tcm (default: pack if PATH ends in .doric, else gzoltar)"}};
  return {"generate",
          "-o PATH",
          "Write a seeded synthetic corpus with the shapes of the paper's benchmarks.",
          "--versions 50000 -o synthetic.doric",
          0,
          0,
          own + cli::engine_options({"jobs"}) + recipe_options(),
          run};
}

}  // namespace doric::bench
