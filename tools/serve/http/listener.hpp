// Where the server listens: the choice of its port, and its URL.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/os/socket.hpp"

namespace hectare::tools::serve {

class Listener {
 public:
  /// `host` is an IP address. Without a port it takes the first free one from 8080, and with 0 any free one.
  /// Throws `cannot_open`.
  Listener(const std::string& host, std::optional<std::uint16_t> port);

  [[nodiscard]] const base::ListeningSocket& socket() const { return socket_; }
  [[nodiscard]] bool is_loopback() const { return base::is_loopback_address(host_); }
  /// Such as "http://127.0.0.1:8080".
  [[nodiscard]] std::string url() const;

 private:
  std::string host_;
  base::ListeningSocket socket_;
};

}  // namespace hectare::tools::serve
