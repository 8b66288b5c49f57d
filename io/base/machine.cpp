#include "io/base/machine.hpp"

#include <sys/utsname.h>

#include <array>
#include <cstdio>
#include <ctime>
#include <memory>

#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"

namespace doric {

std::string time_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", ::gmtime_r(&now, &parts))};
}

std::string host_name() {
  utsname system{};
  ::uname(&system);
  return to_utf8(system.nodename);
}

std::string processor_name() {
  static const std::string name = [] {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen("/proc/cpuinfo", "re"), std::fclose);
    std::array<char, 256> buffer{};
    while (file && std::fgets(buffer.data(), buffer.size(), file.get()) != nullptr) {
      std::string_view line = buffer.data();
      if (trim(take_until(line, ':')) == "model name") return to_utf8(trim(line));
    }
    utsname system{};
    ::uname(&system);
    return to_utf8(system.machine);
  }();
  return name;
}

}  // namespace doric
