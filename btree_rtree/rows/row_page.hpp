// A slotted page of rows. The slot array grows up from the header and the cells grow down from the end.
// Cells are compacted when the gap between them is too small, but a row never changes its slot.
#pragma once

#include <optional>
#include <string_view>

#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree {

/// What a slot holds: a row, or the number of the first overflow page of a large one.
struct RowCell {
  std::string_view bytes;
  bool overflows = false;
};

/// A view for reading. It owns nothing.
class RowPage {
 public:
  explicit RowPage(const char* page) : page_(page) {}

  [[nodiscard]] unsigned slot_count() const { return load<std::uint16_t>(page_ + count_offset); }
  /// The bytes that slots and live cells take, out of `capacity`.
  [[nodiscard]] std::size_t used_bytes() const { return load<std::uint16_t>(page_ + used_offset); }
  /// Whether the page is on the directory's free-space list.
  [[nodiscard]] bool has_free_space_flag() const { return page_[free_space_flag_offset] != 0; }
  [[nodiscard]] bool has_room(std::size_t size) const { return used_bytes() + size + slot_bytes <= capacity; }
  [[nodiscard]] const char* slot_address(unsigned slot) const {
    return page_ + slots_offset + slot * slot_bytes;
  }
  [[nodiscard]] bool holds(unsigned slot) const { return slot < slot_count() && offset_of(slot) != 0; }
  [[nodiscard]] RowCell cell(unsigned slot) const {
    const auto size = load<std::uint16_t>(slot_address(slot) + 2);
    return {{page_ + offset_of(slot), static_cast<std::size_t>(size & ~overflow_flag)},
            (size & overflow_flag) != 0};
  }
  /// Whether every cell lies inside the page and the sizes add up.
  [[nodiscard]] bool is_well_formed() const;

  static constexpr std::size_t slot_bytes = 4;
  static constexpr std::size_t capacity = page_bytes - 16;
  static constexpr std::size_t largest_row = capacity - slot_bytes;

 protected:
  static constexpr std::size_t free_space_flag_offset = 9;
  static constexpr std::size_t count_offset = 10;
  static constexpr std::size_t cells_offset = 12;
  static constexpr std::size_t used_offset = 14;
  static constexpr std::size_t slots_offset = 16;
  static constexpr unsigned overflow_flag = 0x8000;

  [[nodiscard]] std::size_t offset_of(unsigned slot) const { return load<std::uint16_t>(slot_address(slot)); }

 private:
  const char* page_;
};

/// A view for writing. Cells passed to it must not point into the page.
class RowPageEditor : public RowPage {
 public:
  explicit RowPageEditor(char* page) : RowPage(page), page_(page) {}

  /// Formats a zeroed page.
  void initialise();
  void set_free_space_flag() { page_[free_space_flag_offset] = 1; }
  void clear_free_space_flag() { page_[free_space_flag_offset] = 0; }
  /// Stores the cell in the first free slot, and returns that slot. The caller has checked `has_room`.
  unsigned insert(RowCell cell);
  /// Stores the cell in a new slot, without looking for a free one.
  unsigned append(RowCell cell);
  /// The new cell must fit once the old one is gone.
  void replace(unsigned slot, RowCell cell);
  void remove(unsigned slot);

 private:
  void set(std::size_t offset, std::size_t number) {
    store<std::uint16_t>(page_ + offset, static_cast<std::uint16_t>(number));
  }
  void set_slot(unsigned slot, std::size_t offset, RowCell cell);
  void clear_slot(unsigned slot);
  void make_gap(std::size_t size);
  void place(unsigned slot, RowCell cell);

  char* page_;
};

}  // namespace hectare::btree_rtree
