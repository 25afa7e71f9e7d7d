#include <hectare/value.hpp>

#include <cstring>

#include "engine/schema/schema.hpp"
#include "geom/values/bytes.hpp"

namespace hectare {

bool operator==(ValueView a, ValueView b) noexcept {
  if (a.type_ != b.type_) return false;
  if (a.type_ == Type::null) return true;
  if (a.type_ == Type::integer) return a.integer_ == b.integer_;
  if (a.type_ == Type::real) return a.real_ == b.real_;
  return std::string_view(a.data_, a.size_) == std::string_view(b.data_, b.size_);
}

void ValueView::refuse(Type wanted) const {
  throw Error(ErrorCode::misuse, "The value is " + std::string(engine::type_name(type_)) + ", not " +
                                     std::string(engine::type_name(wanted)));
}

void ValueView::refuse_unsigned() {
  throw Error(ErrorCode::out_of_range, "An integer value must be at most 9223372036854775807");
}

Value::Value(const Geometry& geometry) noexcept
    : ValueView(geometry), owner_(detail::GeometryAccess::owner(geometry)) {}

void Value::own() {
  if (size_ == 0) {
    data_ = "";
    return;
  }
  auto copy = std::make_shared_for_overwrite<char[]>(size_);
  std::memcpy(copy.get(), data_, size_);
  data_ = copy.get();
  owner_ = std::move(copy);
}

}  // namespace hectare
