// The listening socket.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace hectare::tools::serve {

/// Owns a socket, or another descriptor that is not a file. It is -1 if it owns none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  [[nodiscard]] int get() const { return number_; }

 private:
  int number_;
};

class Listener {
 public:
  /// Whether the text is an IPv4 or IPv6 address. Names are never looked up.
  static bool is_address(const std::string& host);
  static bool is_loopback_address(const std::string& host);

  /// Without a port it takes the first free one from 8080, and with 0 any. Throws `cannot_open`.
  Listener(const std::string& host, std::optional<std::uint16_t> port);

  /// It does not block.
  [[nodiscard]] int socket() const { return socket_.get(); }
  [[nodiscard]] bool is_loopback() const { return is_loopback_address(host_); }
  /// Such as "http://127.0.0.1:8080".
  [[nodiscard]] std::string url() const;

 private:
  /// Returns 0, or the number of the error.
  int try_port(std::uint16_t port);

  std::string host_;
  std::uint16_t port_ = 0;
  Descriptor socket_;
};

}  // namespace hectare::tools::serve
