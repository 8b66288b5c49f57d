#include "host/plan/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace doric {

std::string Monitor::progress_bar() const {
  constexpr std::size_t width = 30;
  const std::size_t total = total_;
  const std::size_t done = std::min<std::size_t>(done_, total);
  if (total == 0) return "";
  const double pace = (watch_.seconds() - started_) / static_cast<double>(std::max<std::size_t>(done, 1));
  const auto left = static_cast<std::uint64_t>(pace * static_cast<double>(total - done)) + 1;
  return fmt::format("[{:{}}] {} of {} {}, {}:{:02} left", std::string(width * done / total, '#'), width, done, total,
                     items_.load(), left / 60, left % 60);
}

}  // namespace doric
