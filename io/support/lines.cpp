#include "io/support/lines.hpp"

#include <cstdint>
#include <string>

namespace hectare::io {

void for_each_line(const base::File& file, char terminator,
                   const std::function<void(std::string_view)>& visit) {
  std::string block(std::size_t{64} << 10, '\0');
  std::string line;
  std::uint64_t offset = 0;
  while (const std::size_t got = file.read(offset, block)) {
    offset += got;
    std::string_view rest(block.data(), got);
    for (std::size_t end = rest.find(terminator); end != std::string_view::npos;
         end = rest.find(terminator)) {
      line += rest.substr(0, end);
      visit(line);
      line.clear();
      rest.remove_prefix(end + 1);
    }
    line += rest;
  }
  if (!line.empty()) visit(line);
}

}  // namespace hectare::io
