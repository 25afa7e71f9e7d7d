// Sorts more records than fit in memory, through a temporary file that has no name.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "btree_rtree/store/mapping.hpp"

namespace hectare::storage {

/// A record is a number and a payload, and they sort by the number.
class Sorter {
 public:
  enum class Ties : std::uint8_t { by_arrival, by_payload };
  using Sink = std::function<void(std::uint64_t key, std::string_view payload)>;

  Sorter(std::filesystem::path folder, std::size_t memory_bytes, Ties ties);

  /// The payload is both parts together.
  void add(std::uint64_t key, std::string_view head, std::string_view rest = {});
  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// Hands over every record in order and frees the memory. It may be called once.
  void drain(const Sink& sink);

 private:
  struct Item {
    std::uint64_t offset;
    std::uint64_t key;
  };
  struct Run {
    std::uint64_t begin, end;
  };

  [[nodiscard]] std::span<Item> items() const;
  [[nodiscard]] std::string_view payload_of(const Item& item) const;
  void drain_memory(const Sink& sink);
  void spill(const std::function<void(const Sink&)>& records);
  void merge(const Sink& sink);

  std::filesystem::path folder_;
  std::size_t memory_bytes_;
  Ties ties_;
  std::uint64_t size_ = 0;
  /// Payloads grow from its start, and items from its end.
  std::optional<Mapping> memory_;
  std::size_t payload_bytes_ = 0;
  std::size_t item_count_ = 0;
  std::optional<wal::File> file_;
  std::vector<Run> runs_;
};

}  // namespace hectare::storage
