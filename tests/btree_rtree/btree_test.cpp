// The B+tree, and the row store and sorter that go with it.
#include <algorithm>
#include <map>

#include "base/sort/external_sort.hpp"
#include "btree_rtree/rows/row_store.hpp"
#include "tests/btree_rtree/scratch.hpp"

namespace hectare::btree_rtree {
namespace {

using Model = std::map<std::string, std::string>;

class BTrees : public Scratch {
 protected:
  void expect_equal(const Model& model) {
    EXPECT_EQ(BTree(pages, root).walk([](PageNo) {}).pages, pages_in_use());
    Model stored;
    for (BTreeCursor cursor(pages, root); cursor.valid(); cursor.next())
      stored.emplace(cursor.key(), cursor.value());
    EXPECT_TRUE(stored == model);
  }
  std::string random_key() {
    const std::size_t number = below(4000);
    return std::to_string(number * 7919 % 4001) + std::string(number % 5 == 0 ? number % 990 : 0, '\xF0');
  }
};

TEST_F(BTrees, MatchAMapUnderRandomChanges) {
  Model model;
  BTree tree(pages, root);
  for (int step = 0; step < 40000; ++step) {
    const std::string key = random_key();
    if (below(10) < (step / 10000 % 2 == 0 ? 2U : 8U)) {
      ASSERT_EQ(tree.erase(key), model.erase(key) == 1);
    } else {
      tree.put(key, model[key] = std::string(below(256), static_cast<char>(step)));
    }
    const std::string probe = random_key();
    const BTreeCursor cursor(pages, root, probe);
    const auto expected = model.lower_bound(probe);
    ASSERT_EQ(cursor.valid() ? cursor.key() : "none", expected != model.end() ? expected->first : "none");
    ASSERT_EQ(tree.find(probe).has_value(), model.contains(probe));
    if (step % 2000 == 0) expect_equal(model);
  }
  for (const auto& [key, value] : model) ASSERT_TRUE(tree.erase(key));
  expect_equal({});
  EXPECT_EQ(pages_in_use(), 0U);
}

TEST_F(BTrees, RisingKeysFillTheirPages) {
  BTree tree(pages, root);
  for (int number = 100000; number < 150000; ++number) tree.put(std::to_string(number), "value");
  const Usage usage = tree.walk([](PageNo) {});
  EXPECT_GT(usage.used_bytes, usage.pages * BTreeNode::capacity * 98 / 100);
}

TEST_F(BTrees, PackedTreeTakesFurtherChanges) {
  Model model;
  for (int i = 0; i < 6000; ++i) model[random_key()] = "packed";
  BTreeBuilder builder(pages);
  for (const auto& [key, value] : model) builder.add(key, value);
  root = builder.finish();
  expect_equal(model);
  BTree(pages, root).put("", model[""] = "first");
  expect_equal(model);
}

using RowStores = Scratch;

TEST_F(RowStores, KeepRowsOfEverySizeAndReuseTheirSpace) {
  RowRoots roots;
  RowStore store(pages, roots);
  std::vector<std::pair<RowAddress, std::string>> model;
  const auto random_row = [&] {
    const std::size_t size = below(20) > 0  ? below(200)
                             : below(2) > 0 ? RowPage::largest_row - 2 + below(5)
                                            : below(13000);
    return std::string(size + 1, static_cast<char>(random()));
  };
  for (int step = 0; step < 30000; ++step) {
    const std::string row = random_row();
    const std::size_t at = model.empty() ? 0 : below(model.size());
    if (model.size() < 1000) {
      model.emplace_back(store.insert(row), row);
    } else if (below(2) == 0) {
      store.erase(model[at].first);
      model.erase(model.begin() + static_cast<std::ptrdiff_t>(at));
    } else if (store.replace(model[at].first, row)) {
      model[at].second = row;
    }
  }
  std::string buffer;
  for (const auto& [address, row] : model) ASSERT_TRUE(read_row(pages, address, buffer) == row);
  std::size_t scanned = 0;
  for (RowScan scan(pages, roots); scan.next();) ++scanned;
  EXPECT_EQ(scanned, model.size());
  const Usage usage = store.walk([](PageNo) {});
  EXPECT_GT(usage.used_bytes, usage.pages * page_bytes / 2);
  for (const auto& [address, row] : model) store.erase(address);
  EXPECT_EQ(pages_in_use(), 0U);
}

using Sorters = Scratch;

TEST_F(Sorters, GiveOneOrderInAnyMemory) {
  using Records = std::vector<std::pair<std::uint64_t, std::string>>;
  Records records;
  for (int i = 0; i < 20000; ++i) {
    records.emplace_back(below(3000) << 50,
                         std::to_string(random()) + std::string(i % 5000 == 0 ? 100000 : 0, '.'));
  }
  for (const auto ties : {base::ExternalSort::Ties::by_arrival, base::ExternalSort::Ties::by_payload}) {
    Records expected = records;
    std::ranges::stable_sort(expected, [&](const auto& a, const auto& b) {
      return ties == base::ExternalSort::Ties::by_payload ? a < b : a.first < b.first;
    });
    for (const std::size_t memory : {0, 300000, 64 << 20}) {
      base::ExternalSort sorter(folder.path(), memory, ties);
      for (const auto& [key, payload] : records) sorter.add(key, payload.substr(0, 1), payload.substr(1));
      Records sorted;
      sorter.drain([&](std::uint64_t key, std::string_view payload) { sorted.emplace_back(key, payload); });
      EXPECT_TRUE(sorted == expected) << memory << " bytes";
    }
  }
}

}  // namespace
}  // namespace hectare::btree_rtree
