#include "sql/bind/expr.hpp"

#include <algorithm>

#include "sql/bind/query.hpp"

namespace hectare::sql {

Expr::Expr(Op kind) : op(kind) {}
Expr::Expr(Expr&&) noexcept = default;
Expr& Expr::operator=(Expr&&) noexcept = default;
Expr::~Expr() = default;

ExprPtr slot_expression(const ValueView& slot, TableSet tables) {
  auto expr = std::make_unique<Expr>(Op::slot);
  expr->slot = &slot;
  expr->tables = tables;
  return expr;
}

void wrap(Expr& expr, Op op) {
  auto inner = std::make_unique<Expr>(std::move(expr));
  expr = Expr(op);
  expr.tables = inner->tables;
  expr.text = inner->text;
  expr.pushed_down = inner->pushed_down;
  expr.is_distance = inner->is_distance;
  expr.logical_type = inner->logical_type;
  expr.args.push_back(std::move(inner));
}

void cache(Expr& expr, const Generation& generation) {
  if (expr.slot != nullptr || expr.op == Op::cached) return;
  wrap(expr, Op::cached);
  expr.generation = &generation;
}

const Expr& unwrapped(const Expr& expr) {
  return expr.op == Op::cached || expr.op == Op::prepared ? unwrapped(*expr.args[0]) : expr;
}

bool same_expression(const Expr& a, const Expr& b) {
  const Expr& x = unwrapped(a);
  const Expr& y = unwrapped(b);
  if (x.op != y.op || x.function != y.function || x.axis_order != y.axis_order) return false;
  if (x.op == Op::like && x.logical_type != y.logical_type) return false;
  if (x.op == Op::literal) return *x.slot == *y.slot;
  if (x.query) return x.text == y.text;
  if (x.op == Op::random || (x.op == Op::call && x.args.empty() && x.tables != 0))
    return x.text.data() == y.text.data();
  return x.slot == y.slot &&
         std::equal(x.args.begin(), x.args.end(), y.args.begin(), y.args.end(),
                    [](const ExprPtr& p, const ExprPtr& q) { return same_expression(*p, *q); });
}

}  // namespace hectare::sql
