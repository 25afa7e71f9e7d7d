#include "sql/execute/scans/temporary_indexes.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "sql/execute/buffers/hash_index.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/expressions/prepared_geometry.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

/// None if the key has an error, which the condition will raise again for any row that matters.
std::optional<ValueView> key_or_failure(Expr& key) {
  try {
    return evaluate(key);
  } catch (const Error& error) {
    defer_error(error);
    return std::nullopt;
  }
}

class TemporaryHashIndex final : public TemporaryIndex {
 public:
  TemporaryHashIndex(std::size_t key_width, std::size_t budget_bytes) : table_(key_width, budget_bytes) {}

  void add(const Probe& probe, std::uint32_t row) override {
    Key key;
    bool failed = false;
    for (std::size_t i = 0; i < probe.keys.size(); ++i) {
      const std::optional<ValueView> part = key_or_failure(*probe.keys[i]);
      if (part && part->is_null()) return;
      failed = failed || !part;
      key[i] = part.value_or(ValueView());
    }
    failed ? failed_.push_back(row) : table_.add(key, row);
  }
  void finish() override { table_.finish(); }

  std::optional<RowNumbers> find(const Probe& probe, std::vector<std::uint32_t>& /*scratch*/) const override {
    Key key;
    for (std::size_t i = 0; i < probe.equal.size(); ++i) {
      key[i] = evaluate(*probe.equal[i].values[0]);
      if (key[i].is_null()) return RowNumbers();
    }
    return table_.find(key);
  }
  [[nodiscard]] RowNumbers unindexed() const override { return failed_; }

 private:
  using Key = std::array<ValueView, most_hash_keys>;
  HashIndex table_;
  std::vector<std::uint32_t> failed_;
};

/// For a band join: the rows sorted by one key, searched by bisection.
class TemporarySortedIndex final : public TemporaryIndex {
 public:
  explicit TemporarySortedIndex(std::size_t budget_bytes) : memory_(budget_bytes) {}

  void add(const Probe& probe, std::uint32_t row) override {
    const std::optional<ValueView> key = key_or_failure(*probe.keys[0]);
    if (key && key->is_null()) return;
    if (key && !kind_) kind_ = kind_of(*key);
    // Values of different kinds do not compare in one consistent order.
    if (!key || kind_of(*key) != kind_) return others_.push_back(row);
    keys_.add({&*key, 1});
    rows_.push_back(row);
  }

  void finish() override {
    sorted_.reserve(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) sorted_.push_back({keys_[i][0], rows_[i]});
    std::ranges::sort(sorted_, [](const Entry& a, const Entry& b) { return compare(a.key, b.key) < 0; });
    std::ranges::transform(sorted_, rows_.begin(), &Entry::row);
  }

  std::optional<RowNumbers> find(const Probe& probe, std::vector<std::uint32_t>& /*scratch*/) const override {
    auto first = sorted_.begin();
    auto last = sorted_.end();
    for (const Bound& bound : probe.bounds) {
      const ValueView value = evaluate(*bound.value);
      if (value.is_null()) {
        last = first;
        continue;
      }
      if (kind_ != Type::real && kind_of(value) != kind_) continue;
      const bool is_low = bound.op == Op::greater || bound.op == Op::greater_equal;
      (is_low ? first : last) = std::partition_point(first, last, [&](const Entry& entry) {
        return satisfies(bound.op, compare(entry.key, value)) != is_low;
      });
    }
    return RowNumbers(rows_.data() + (first - sorted_.begin()), static_cast<std::size_t>(last - first));
  }
  [[nodiscard]] RowNumbers unindexed() const override { return others_; }

 private:
  struct Entry {
    ValueView key;
    std::uint32_t row;
  };
  static Type kind_of(ValueView value) {
    return is_number(value) ? Type::real : std::min(value.type(), Type::blob);
  }

  base::SpillMemory memory_;
  std::optional<Type> kind_;
  RowBuffer keys_{1, &memory_};
  std::pmr::vector<std::uint32_t> rows_{&memory_};
  std::pmr::vector<Entry> sorted_{&memory_};
  std::vector<std::uint32_t> others_;
};

class TemporaryRTree final : public TemporaryIndex {
 public:
  explicit TemporaryRTree(std::size_t budget_bytes) : memory_(budget_bytes) {}

  void add(const Probe& probe, std::uint32_t row) override { tree_.add(key_or_failure(*probe.keys[0]), row); }
  void finish() override { tree_.pack(); }

  std::optional<RowNumbers> find(const Probe& probe, std::vector<std::uint32_t>& scratch) const override {
    const PreparedTest test = tree_.srid() ? prepared_test(*probe.test, *tree_.srid()) : PreparedTest();
    scratch.clear();
    if (test.rejects_all || (test.predicate != nullptr && tree_.append_candidates(*test.predicate, scratch)))
      return scratch;
    return std::nullopt;
  }
  [[nodiscard]] RowNumbers unindexed() const override { return tree_.unindexed(); }
  [[nodiscard]] const engine::TemporarySpatialIndex* rtree() const override { return &tree_; }

 private:
  base::SpillMemory memory_;
  engine::TemporarySpatialIndex tree_{&memory_};
};

class GuardIndex final : public TemporaryIndex {
 public:
  void add(const Probe& /*probe*/, std::uint32_t /*row*/) override {}
  void finish() override {}
  std::optional<RowNumbers> find(const Probe& probe, std::vector<std::uint32_t>& /*scratch*/) const override {
    return holds(*probe.test) ? std::nullopt : std::optional(RowNumbers());
  }
  [[nodiscard]] RowNumbers unindexed() const override { return {}; }
};

}  // namespace

std::unique_ptr<TemporaryIndex> make_temporary_index(const Probe& probe, std::size_t budget_bytes) {
  switch (probe.kind) {
    case Probe::Kind::hash:
      return std::make_unique<TemporaryHashIndex>(probe.keys.size(), budget_bytes);
    case Probe::Kind::sorted:
      return std::make_unique<TemporarySortedIndex>(budget_bytes);
    case Probe::Kind::temporary_rtree:
      return std::make_unique<TemporaryRTree>(budget_bytes);
    default:
      return std::make_unique<GuardIndex>();
  }
}

}  // namespace hectare::sql
