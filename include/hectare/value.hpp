// The values that a column, a parameter or a result can hold. All are immutable, so threads may share them.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <hectare/geometry.hpp>

namespace hectare {

enum class Type : std::uint8_t { null, integer, real, text, blob, geometry };

/// Marks bytes as binary rather than text. It owns nothing.
struct Blob {
  std::string_view bytes;
};

/// A value whose text, blob or geometry something else owns; it must not outlive that owner.
/// Each accessor throws Error (`misuse`) for a value of another type, except that `real` takes integers.
class HECTARE_API ValueView {
 public:
  ValueView() noexcept = default;
  ValueView(std::nullptr_t) noexcept {}
  /// Throws Error (`out_of_range`) for an unsigned number above INT64_MAX.
  template <std::integral T>
  ValueView(T number) : type_(Type::integer), integer_(static_cast<std::int64_t>(number)) {
    if (std::unsigned_integral<T> && integer_ < 0) refuse_unsigned();
  }
  ValueView(double number) noexcept : type_(Type::real), real_(number) {}
  ValueView(std::string_view text) noexcept : type_(Type::text), size_(text.size()), data_(text.data()) {}
  ValueView(const std::string& text) noexcept : ValueView(std::string_view(text)) {}
  ValueView(const char* text) noexcept : ValueView(text ? ValueView(std::string_view(text)) : ValueView()) {}
  ValueView(Blob blob) noexcept : type_(Type::blob), size_(blob.bytes.size()), data_(blob.bytes.data()) {}
  ValueView(GeometryView geometry) noexcept
      : type_(Type::geometry), size_(geometry.wkb().size() + 4), data_(geometry.wkb().data() - 4) {}

  [[nodiscard]] Type type() const noexcept { return type_; }
  [[nodiscard]] bool is_null() const noexcept { return type_ == Type::null; }
  [[nodiscard]] std::int64_t integer() const {
    expect(Type::integer);
    return integer_;
  }
  [[nodiscard]] double real() const {
    if (type_ == Type::integer) return static_cast<double>(integer_);
    expect(Type::real);
    return real_;
  }
  [[nodiscard]] std::string_view text() const {
    expect(Type::text);
    return {data_, size_};
  }
  [[nodiscard]] std::string_view blob() const {
    expect(Type::blob);
    return {data_, size_};
  }
  [[nodiscard]] GeometryView geometry() const {
    expect(Type::geometry);
    GeometryView view;
    view.bytes_ = {data_, size_};
    return view;
  }

  /// Same type and same content; unlike in SQL, null equals null.
  friend HECTARE_API bool operator==(ValueView a, ValueView b) noexcept;

 private:
  friend class Value;
  void expect(Type wanted) const {
    if (type_ != wanted) refuse(wanted);
  }
  [[noreturn]] void refuse(Type wanted) const;
  [[noreturn]] static void refuse_unsigned();

  Type type_ = Type::null;
  std::size_t size_ = 0;
  union {
    std::int64_t integer_ = 0;
    double real_;
    const char* data_;
  };
};

/// A value that owns its bytes. Copies share them, so copying is cheap.
class HECTARE_API Value : public ValueView {
 public:
  Value() noexcept = default;
  /// Copies the bytes of anything that a ValueView can show.
  template <class T>
    requires(std::constructible_from<ValueView, const T&> && !std::derived_from<T, Value>)
  Value(const T& value) : ValueView(value) {
    if (type_ >= Type::text) own();
  }
  Value(const Geometry& geometry) noexcept;
  // Declared so that a move copies: a moved-from value must keep the bytes it points at.
  Value(const Value&) = default;
  Value& operator=(const Value&) = default;

 private:
  void own();
  std::shared_ptr<const void> owner_;
};

}  // namespace hectare
