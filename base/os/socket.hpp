// TCP sockets for a server. No call here blocks: poller.hpp waits until a socket is ready.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "base/os/descriptor.hpp"
#include "base/os/errors.hpp"

namespace hectare::base {

/// Whether the text is an IPv4 or IPv6 address. Names are never looked up.
bool is_ip_address(const std::string& text);

/// Whether the text is ::1, or an address in 127.0.0.0/8.
bool is_loopback_address(const std::string& text);

/// The connection to one client. One thread may stop it, or ask about its peer, while another uses it.
class Socket {
 public:
  enum class Status : std::uint8_t {
    ok,
    would_block,  ///< Nothing was transferred. Try again when the socket is ready.
    broken,       ///< The connection is of no further use.
  };
  struct Transfer {
    Status status;
    std::size_t bytes;
  };

  explicit Socket(Descriptor descriptor) : descriptor_(std::move(descriptor)) {}

  [[nodiscard]] const Descriptor& descriptor() const { return descriptor_; }

  /// Takes what has arrived, as far as it fits. `ok` with no bytes is the end of the input.
  [[nodiscard]] Transfer receive(std::span<char> out) const;
  /// Sends as much as it can of `first` and then `second`, in one system call. It never raises SIGPIPE.
  [[nodiscard]] Transfer send(std::string_view first, std::string_view second) const;

  /// Makes the socket readable. `receive` gives what has arrived, and then the end of the input.
  void stop_receiving() const noexcept;
  /// The peer reads the end of its input, after all that has been sent.
  void stop_sending() const noexcept;
  /// Both at once. It also wakes a wait to write.
  void stop_receiving_and_sending() const noexcept;

  /// Whether the peer has closed its end or stopped sending, even if some of its input is still unread.
  [[nodiscard]] bool peer_has_closed() const noexcept;

 private:
  Descriptor descriptor_;
};

class ListeningSocket {
 public:
  /// Listens at an IP address. Port 0 is any free one.
  static Expected<ListeningSocket> try_open(const std::string& address, std::uint16_t port);

  [[nodiscard]] const Descriptor& descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint16_t port() const { return port_; }

  /// The next client, or none if none is waiting. Its socket sends small writes at once (TCP_NODELAY).
  /// Throws std::system_error if that fails, as it does when the process has run out of descriptors.
  [[nodiscard]] std::optional<Socket> accept() const;

 private:
  ListeningSocket(Descriptor descriptor, std::uint16_t port)
      : descriptor_(std::move(descriptor)), port_(port) {}

  Descriptor descriptor_;
  std::uint16_t port_;
};

}  // namespace hectare::base
