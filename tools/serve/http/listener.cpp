#include "tools/serve/http/listener.hpp"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include <hectare/error.hpp>

namespace hectare::tools::serve {
namespace {

constexpr std::uint16_t first_default_port = 8080;
constexpr std::uint16_t last_default_port = 8179;

struct SocketAddress {
  SocketAddress(const std::string& host, std::uint16_t port) {
    if (inet_pton(AF_INET, host.c_str(), &v4.sin_addr) == 1) family = AF_INET;
    if (inet_pton(AF_INET6, host.c_str(), &v6.sin6_addr) == 1) family = AF_INET6;
    v4.sin_family = v6.sin6_family = family;
    v4.sin_port = v6.sin6_port = htons(port);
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

}  // namespace

bool Listener::is_address(const std::string& host) { return SocketAddress(host, 0).family != AF_UNSPEC; }

bool Listener::is_loopback_address(const std::string& host) {
  const SocketAddress address(host, 0);
  return address.family == AF_INET ? ntohl(address.v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET
                                   : IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr);
}

Listener::Listener(const std::string& host, std::optional<std::uint16_t> port) : host_(host) {
  int error = try_port(port.value_or(first_default_port));
  while (error == EADDRINUSE && !port && port_ < last_default_port) error = try_port(port_ + 1);
  if (error == 0) return;
  throw Error(ErrorCode::cannot_open,
              "cannot listen at " + url() + ": " + std::strerror(error) +
                  (error == EADDRINUSE || error == EACCES ? "; choose another --port" : "; check --host"));
}

int Listener::try_port(std::uint16_t port) {
  port_ = port;
  SocketAddress address(host_, port);
  socket_ = Descriptor(::socket(address.family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (socket() < 0) return errno;
  const int on = 1;
  setsockopt(socket(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  setsockopt(socket(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);  // Accepted sockets inherit it.
  socklen_t size = address.size();
  if (bind(socket(), address.get(), size) != 0 || listen(socket(), SOMAXCONN) != 0 ||
      getsockname(socket(), address.get(), &size) != 0) {
    return errno;
  }
  port_ = address.port();
  return 0;
}

std::string Listener::url() const {
  const bool is_v6 = host_.find(':') != std::string::npos;
  return "http://" + (is_v6 ? "[" + host_ + "]" : host_) + ":" + std::to_string(port_);
}

}  // namespace hectare::tools::serve
