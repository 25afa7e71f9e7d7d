// The physical plan of one query. Its pointers lead into the bound query. planner.hpp says how it is chosen.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "sql/bind/query.hpp"
#include "sql/plan/evaluator.hpp"

namespace hectare::sql {

/// Stands for the B-tree of row ids, where the position of an index is expected.
inline constexpr std::size_t row_id_index = SIZE_MAX;

/// The values that one part of a key may have. With neither field set, the part must be NULL.
struct KeyPart {
  std::vector<Expr*> values = {};  ///< From `=` or an IN list.
  Expr* subquery = nullptr;        ///< An IN whose subquery is not correlated.
  [[nodiscard]] bool is_single() const { return subquery == nullptr && values.size() <= 1; }
};

/// A comparison that the key must satisfy: `key op value`, where `op` is an inequality or LIKE.
struct Bound {
  Op op;
  Expr* value;
};

inline constexpr std::size_t most_hash_keys = 8;

/// One search of one index. It finds a superset of the rows that meet some conditions.
struct Probe {
  enum class Kind : std::uint8_t {
    btree,            ///< A range of a stored B-tree: `equal`, then `bounds` on the next part.
    rtree,            ///< The windows of `test` in a stored R-tree.
    hash,             ///< A hash table on `keys`, searched for `equal`.
    sorted,           ///< The rows sorted by `keys[0]`, searched for `bounds`.
    temporary_rtree,  ///< An R-tree packed from `keys[0]`, searched for the windows of `test`.
    guard,  ///< A branch of an OR that does not read the source: all rows if `test` holds, else none.
  };
  Kind kind = Kind::btree;
  std::size_t index = row_id_index;  ///< The position of a stored index in the schema.
  std::vector<KeyPart> equal = {};   ///< At most one part is not single.
  std::vector<Bound> bounds = {};
  bool excludes_null = false;  ///< In the part after `equal`.
  Expr* test = nullptr;
  std::vector<Expr*> keys = {};  ///< Expressions of the source's row, on which a temporary index is built.
};

/// An access path: how the rows of one source are found.
struct Access {
  enum class Kind : std::uint8_t {
    scan,        ///< Every row, in storage order.
    scan_by_id,  ///< Every row, in order of id.
    probes,      ///< The union of the probes' rows.
    nearest,     ///< Every row, by a kNN search of the one R-tree probe, whose `test` is a distance.
  };
  Kind kind = Kind::scan;
  std::vector<Probe> probes = {};
  engine::Direction direction = engine::Direction::ascending;
  /// The rows are first read into a buffer, and the probes search temporary indexes over that.
  bool buffered = false;
  std::vector<const Expr*> served =
      {};           ///< The conditions that `rows` already accounts for. Used only in planning.
  double rows = 0;  ///< The candidates expected at each opening.
  double cost = 0;  ///< Of each opening, in rows scanned.
};

/// Something that is built once and then only read, by all the threads' copies of a plan.
class SharedState {
 public:
  /// The object, which the first caller makes with `build`.
  template <class T, class Build>
  std::shared_ptr<const T> get(const Build& build) {
    const std::lock_guard lock(mutex_);
    if (!object_) object_ = build();
    return std::static_pointer_cast<const T>(object_);
  }

 private:
  std::mutex mutex_;
  std::shared_ptr<const void> object_;
};

/// What EXPLAIN ANALYZE counts of a step or a query, summed over all threads.
struct Profile {
  std::atomic<std::uint64_t> openings = 0;
  std::atomic<std::uint64_t> rows_in = 0;  ///< A step's candidates, or the rows that a query sorts.
  std::atomic<std::uint64_t> rows_out = 0;
  std::atomic<std::uint64_t> nanoseconds = 0;
  // Of a step.
  std::atomic<std::uint64_t> buffered_rows = 0;
  std::atomic<std::uint64_t> ordered_openings = 0;  ///< Those that the ordered access served to the end.
  // Of a query.
  std::atomic<std::uint64_t> groups = 0;
  std::atomic<std::uint64_t> cache_hits = 0;
  std::atomic<std::size_t> threads = 1;
  std::atomic<bool> spilled = false;
};

/// One loop of the nested join.
struct Step {
  Source* source = nullptr;
  Access access = {};
  std::vector<Expr*> on = {};       ///< What an outer-joined source's row must meet to count as a match.
  std::vector<Expr*> filters = {};  ///< The conditions that can first be tested here.
  double rows = 1;                  ///< How many are expected to pass at each opening.

  bool is_anti_join = false;  ///< It is outer-joined, and the filters reject every row that matches.
  // For a buffered access.
  Access input = {};                         ///< How the buffer is filled.
  std::vector<Expr*> input_filters = {};     ///< The conditions on this source alone.
  std::shared_ptr<SharedState> buffer = {};  ///< Null if the rows depend on an enclosing query.

  bool in_id_order = false;  ///< Set only to find which of several failing rows comes first.
  std::shared_ptr<Profile> profile = {};
};

/// A second way to read the first step's source, which yields rows in the order of the result.
struct OrderedAccess {
  Step step;
  std::size_t sort_keys = 0;    ///< How many of the query's sort keys, tie-breakers included, it provides.
  std::size_t index_parts = 0;  ///< How many parts of a B-tree those take, after the equal ones.
  /// It reads no row that the first step's own access would not. Otherwise the executor switches back to that
  /// access if this one has not reached the limit after a comparable amount of work.
  bool dominates = false;
  bool replaces_sort = false;  ///< The order is exact and complete.
};

struct Plan {
  const Evaluator* evaluator = nullptr;
  std::vector<Step> steps;
  std::optional<OrderedAccess> ordered;
  double rows = 1;  ///< Expected in the result.
  /// How many sort keys the query gave. The others break ties, so that the order is the same by any plan.
  std::size_t given_sort_keys = 0;
  /// The row ids by which the least row of a group is chosen to represent it.
  std::vector<SortKey> representative;
  /// The query sorts and has a limit, so some access could stop early. A condition's error then counts only
  /// in a row that makes it into the result, whichever access is used.
  bool may_stop_early = false;
  /// Its reader may stop at any row, and which rows come before that depends on the access. So a row whose
  /// condition fails is passed over, and its error is thrown only if the reader goes on to the end.
  bool throws_at_end = false;
  bool counts_table = false;  ///< Every aggregate is COUNT(*) of one whole table.
  bool uses_random = false;   ///< It, or a query inside it, calls RAND.
  bool may_use_threads = false;
  bool groups_by_first_row = false;      ///< The first step's row id is among the group keys.
  std::shared_ptr<SharedState> members;  ///< For the subquery of an IN.
  std::shared_ptr<Profile> profile;      ///< Null except under EXPLAIN ANALYZE.
};

/// The conditions that decide which of a step's rows are wanted, and so may drive an index.
inline const std::vector<Expr*>& deciding_conditions(const Step& step) {
  return step.source->outer_joined ? step.on : step.filters;
}

/// The source whose row id determines the value of any expression of these tables, if a join can yield the
/// same row of it many times; otherwise null.
inline Source* recurring_source(const Query& query, TableSet tables) {
  if (query.sources.size() < 2 && !query.correlated) return nullptr;
  for (const auto& source : query.sources) {
    if (source->bit == tables && source->outer_references.empty()) return source.get();
  }
  return nullptr;
}

/// How many rows the query must produce to satisfy its LIMIT and OFFSET.
inline std::uint64_t rows_wanted(const Query& query) {
  return query.limit > no_limit - query.offset ? no_limit : query.limit + query.offset;
}

}  // namespace hectare::sql
