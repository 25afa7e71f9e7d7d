#include "base/os/socket.hpp"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

/// An address of either family, as the system takes it. `family` is AF_UNSPEC if the text is no address.
struct SocketAddress {
  SocketAddress(const std::string& text, std::uint16_t port_number) {
    if (::inet_pton(AF_INET, text.c_str(), &v4.sin_addr) == 1) family = AF_INET;
    if (::inet_pton(AF_INET6, text.c_str(), &v6.sin6_addr) == 1) family = AF_INET6;
    v4.sin_family = v6.sin6_family = family;
    v4.sin_port = v6.sin6_port = htons(port_number);
  }
  sockaddr* get() {
    return family == AF_INET ? reinterpret_cast<sockaddr*>(&v4) : reinterpret_cast<sockaddr*>(&v6);
  }
  [[nodiscard]] socklen_t size() const { return family == AF_INET ? sizeof v4 : sizeof v6; }
  [[nodiscard]] std::uint16_t port() const { return ntohs(family == AF_INET ? v4.sin_port : v6.sin6_port); }

  sa_family_t family = AF_UNSPEC;
  sockaddr_in v4{};
  sockaddr_in6 v6{};
};

/// `count` is what recv or sendmsg has just returned.
Socket::Transfer socket_transfer(ssize_t count) {
  if (count >= 0) return {Socket::Status::ok, static_cast<std::size_t>(count)};
  return {errno == EAGAIN || errno == EINTR ? Socket::Status::would_block : Socket::Status::broken, 0};
}

void turn_on_socket_option(const Descriptor& socket, int level, int option) {
  const int on = 1;
  ::setsockopt(socket.get(), level, option, &on, sizeof on);
}

}  // namespace

bool is_ip_address(const std::string& text) { return SocketAddress(text, 0).family != AF_UNSPEC; }

bool is_loopback_address(const std::string& text) {
  const SocketAddress address(text, 0);
  if (address.family == AF_INET) return ntohl(address.v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
  return IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr);
}

Socket::Transfer Socket::receive(std::span<char> out) const {
  return socket_transfer(::recv(descriptor_.get(), out.data(), out.size(), 0));
}

Socket::Transfer Socket::send(std::string_view first, std::string_view second) const {
  // An iovec has no const form, but sendmsg only reads through it.
  std::array<iovec, 2> parts{
      {{const_cast<char*>(first.data()), first.size()}, {const_cast<char*>(second.data()), second.size()}}};
  msghdr message{};
  message.msg_iov = parts.data();
  message.msg_iovlen = parts.size();
  return socket_transfer(::sendmsg(descriptor_.get(), &message, MSG_NOSIGNAL));
}

void Socket::stop_receiving() const noexcept { ::shutdown(descriptor_.get(), SHUT_RD); }

void Socket::stop_sending() const noexcept { ::shutdown(descriptor_.get(), SHUT_WR); }

void Socket::stop_receiving_and_sending() const noexcept { ::shutdown(descriptor_.get(), SHUT_RDWR); }

bool Socket::peer_has_closed() const noexcept {
  pollfd state{descriptor_.get(), POLLRDHUP, 0};
  return ::poll(&state, 1, 0) > 0;
}

Expected<ListeningSocket> ListeningSocket::try_open(const std::string& address, std::uint16_t port) {
  SocketAddress local(address, port);
  Descriptor socket(::socket(local.family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket.is_open()) return last_error();
  turn_on_socket_option(socket, SOL_SOCKET, SO_REUSEADDR);
  turn_on_socket_option(socket, IPPROTO_TCP, TCP_NODELAY);  // Accepted sockets inherit it.
  socklen_t size = local.size();
  if (::bind(socket.get(), local.get(), size) != 0 || ::listen(socket.get(), SOMAXCONN) != 0 ||
      ::getsockname(socket.get(), local.get(), &size) != 0) {
    return last_error();
  }
  return ListeningSocket(std::move(socket), local.port());
}

std::optional<Socket> ListeningSocket::accept() const {
  const int client = ::accept4(descriptor_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (client >= 0) return Socket(Descriptor(client));
  if (errno == EAGAIN) return std::nullopt;
  throw std::system_error(errno, std::generic_category(), "cannot accept a client");
}

}  // namespace hectare::base
