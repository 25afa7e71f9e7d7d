#include "tools/serve/http/listener.hpp"

#include <system_error>
#include <utility>

#include <hectare/error.hpp>

namespace hectare::tools::serve {
namespace {

constexpr std::uint16_t first_default_port = 8080;
constexpr std::uint16_t last_default_port = 8179;

std::string http_url(const std::string& host, std::uint16_t port) {
  const bool is_v6 = host.find(':') != std::string::npos;
  return "http://" + (is_v6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

base::ListeningSocket listen_on_first_free_port(const std::string& host, std::uint16_t first,
                                                std::uint16_t last) {
  for (std::uint16_t port = first;; ++port) {
    base::Expected<base::ListeningSocket> socket = base::ListeningSocket::try_open(host, port);
    if (socket) return std::move(*socket);
    const std::error_code error = std::make_error_code(socket.error());
    const bool is_taken = error == std::errc::address_in_use;
    if (is_taken && port < last) continue;
    const bool is_fault_of_port = is_taken || error == std::errc::permission_denied;
    throw Error(ErrorCode::cannot_open,
                "cannot listen at " + http_url(host, port) + ": " + error.message() +
                    (is_fault_of_port ? "; choose another --port" : "; check --host"));
  }
}

}  // namespace

Listener::Listener(const std::string& host, std::optional<std::uint16_t> port)
    : host_(host),
      socket_(listen_on_first_free_port(host, port.value_or(first_default_port),
                                        port.value_or(last_default_port))) {}

std::string Listener::url() const { return http_url(host_, socket_.port()); }

}  // namespace hectare::tools::serve
