#include "sql/plan/clone.hpp"

#include <unordered_map>

#include "sql/plan/plan.hpp"

namespace hectare::sql {
namespace {

class Cloner {
 public:
  ExprPtr copy(const Expr& from) {
    auto to = std::make_unique<Expr>(from.op);
    exprs_.emplace(&from, to.get());
    to->pushed_down = from.pushed_down;
    to->builds_point = from.builds_point;
    to->is_distance = from.is_distance;
    to->axis_order = from.axis_order;
    to->tables = from.tables;
    to->text = from.text;
    to->logical_type = from.logical_type;
    to->source = moved(from.source);
    to->column = from.column;
    to->function = from.function;
    to->generation = moved(from.generation);
    to->arg_values.resize(from.arg_values.size());
    to->args = copy(from.args);
    if (from.query) to->query = copy(*from.query);
    if (from.spatial) to->spatial = copy(*from.spatial);
    to->slot = from.slot == &from.view ? &to->view : moved(from.slot);
    if (from.slot == &from.view) {
      to->view = from.view;
      to->owned = from.owned;
    } else if (from.op == Op::cached && from.generation == &constant_generation &&
               from.seen == constant_generation) {
      // The constant has been computed already.
      to->view = to->owned = from.view;
      to->seen = from.seen;
    }
    return to;
  }

  std::unique_ptr<Query> copy(const Query& from) {
    auto to = std::make_unique<Query>(static_cast<const QueryEnvironment&>(from));
    // Everything that an expression can point at is made before any expression.
    queries_.emplace(&from, to.get());
    record(from.generation, to->generation);
    record(from.group_position, to->group_position);
    for (const auto& source : from.sources) to->sources.push_back(declare(*source));
    for (const auto& aggregate : from.aggregates) to->aggregates.push_back(declare(*aggregate));

    for (std::size_t i = 0; i < from.sources.size(); ++i) define(*from.sources[i], *to->sources[i]);
    to->conditions = copy(from.conditions);
    to->group_keys = copy(from.group_keys);
    to->having = copy(from.having);
    to->outputs = copy(from.outputs);
    to->sort_exprs = copy(from.sort_exprs);
    for (std::size_t i = 0; i < from.aggregates.size(); ++i) {
      to->aggregates[i]->args = copy(from.aggregates[i]->args);
      redirect(to->aggregates[i]->order);
    }
    for (ValueView* slot : from.carried) to->carried.push_back(moved(slot));
    for (Query* inner : from.subqueries) to->subqueries.push_back(queries_.at(inner));
    redirect(to->order = from.order);
    to->carried_tables = from.carried_tables;
    to->names = from.names;
    to->distinct = from.distinct;
    to->limit = from.limit;
    to->offset = from.offset;
    to->correlated = from.correlated;
    to->seeks_one_row = from.seeks_one_row;
    to->combination = from.combination;
    if (from.plan) redirect(*(to->plan = std::make_shared<Plan>(*from.plan)));
    return to;
  }

 private:
  template <class T>
  void record(const T& from, T& to) {
    places_.emplace(&from, &to);
  }

  template <class T>
  T* moved(T* from) const {
    const auto found = places_.find(from);
    return found != places_.end() ? static_cast<T*>(found->second) : from;
  }

  std::vector<ExprPtr> copy(const std::vector<ExprPtr>& from) {
    std::vector<ExprPtr> to;
    to.reserve(from.size());
    for (const ExprPtr& expr : from) to.push_back(copy(*expr));
    return to;
  }

  std::unique_ptr<SpatialCall> copy(const SpatialCall& from) {
    auto to = std::make_unique<SpatialCall>(from);
    for (Expr*& geometry : to->geometries) redirect(geometry);
    redirect(to->numbers);
    redirect(to->unit);
    to->row_id = moved(from.row_id);
    return to;
  }

  std::unique_ptr<Source> declare(const Source& from) {
    auto to = std::make_unique<Source>();
    to->name = from.name;
    to->bit = from.bit;
    to->table = from.table;
    to->indexes = from.indexes;
    to->transform = from.transform;
    to->derived_columns = from.derived_columns;
    to->outer_joined = from.outer_joined;
    to->after = from.after;
    to->read_columns = from.read_columns;
    to->row.resize(from.row.size());
    record(from, *to);
    record(from.id, to->id);
    record(from.generation, to->generation);
    for (std::size_t i = 0; i < from.row.size(); ++i) record(from.row[i], to->row[i]);
    return to;
  }

  void define(const Source& from, Source& to) {
    for (const Source::Part& part : from.parts) to.parts.push_back({part.op, copy(*part.query)});
    to.outer_references = copy(from.outer_references);
    to.on = copy(from.on);
  }

  std::unique_ptr<Aggregate> declare(const Aggregate& from) {
    auto to = std::make_unique<Aggregate>();
    to->function = from.function;
    to->call = from.call;
    to->distinct = from.distinct;
    to->order = from.order;
    record(from.result, to->result);
    return to;
  }

  void redirect(Expr*& expr) const {
    if (expr != nullptr) expr = exprs_.at(expr);
  }
  void redirect(SortKey& key) const { redirect(key.expr); }
  void redirect(Bound& bound) const { redirect(bound.value); }
  void redirect(KeyPart& part) const {
    redirect(part.values);
    redirect(part.subquery);
  }
  void redirect(Probe& probe) const {
    redirect(probe.equal);
    redirect(probe.bounds);
    redirect(probe.test);
    redirect(probe.keys);
  }
  void redirect(Step& step) const {
    step.source = moved(step.source);
    for (Access* access : {&step.access, &step.input}) redirect(access->probes);
    for (auto* conditions : {&step.on, &step.filters, &step.input_filters}) redirect(*conditions);
  }
  void redirect(Plan& plan) const {
    redirect(plan.steps);
    redirect(plan.representative);
    if (plan.ordered) redirect(plan.ordered->step);
  }
  template <class T>
  void redirect(std::vector<T>& all) const {
    for (T& each : all) redirect(each);
  }

  std::unordered_map<const void*, void*> places_;  ///< Sources, slots and generations.
  std::unordered_map<const Expr*, Expr*> exprs_;
  std::unordered_map<const Query*, Query*> queries_;
};

}  // namespace

ExprPtr clone_expression(const Expr& expr) { return Cloner().copy(expr); }

std::unique_ptr<Query> clone_query(const Query& query) { return Cloner().copy(query); }

void substitute(Expr& target, const Expr& value) {
  const ExprPtr copy = clone_expression(value);
  copy->logical_type = target.logical_type;
  copy->pushed_down = target.pushed_down;
  const bool holds_own_value = copy->slot == &copy->view;
  target = std::move(*copy);
  if (holds_own_value) target.slot = &target.view;
}

}  // namespace hectare::sql
