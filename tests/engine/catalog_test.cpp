// Descriptors, the catalog, and the creating, altering and dropping of tables.
#include "engine/catalog/catalog.hpp"

#include "engine/catalog/descriptor.hpp"
#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

CatalogEntry decoded(std::string_view bytes) { return decode_descriptor(bytes, PageNo{9}, "file"); }

std::string descriptor_of(const TableSchema& schema) {
  TableRoots roots;
  roots.indexes.resize(schema.indexes.size());
  return encode_descriptor(schema, roots);
}

TEST(Descriptors, KeepEveryFactOfATable) {
  TableSchema schema = places_schema("Places");
  schema.columns[id_column].auto_increment = true;
  schema.columns[name_column] = {.name = "name",
                                 .not_null = true,
                                 .declared_type = "varchar(9)",
                                 .default_value = Value("none"),
                                 .collation_name = "utf8mb4_bin"};
  schema.columns[rank_column].generated_as = "id + 1";
  schema.columns[rank_column].updates_to_now = true;
  schema.columns[shape_column].geometry_type = GeometryType::polygon;
  schema.columns[shape_column].srid = 4326;
  schema.indexes[name_index].parts[0].prefix_bytes = 5;
  schema.checks = {{"positive", "id > 0", false}};
  schema.collation_name = "utf8mb4_bin";
  schema.view = ViewSchema{"SELECT 1", {"a", "b"}};
  TableRoots roots = {12, 34, {PageNo{5}, PageNo{6}}, PageNo{7}, std::vector<IndexRoots>(3)};
  roots.indexes[shape_index].tree = PageNo{8};
  roots.indexes[shape_index].record_srid(4326);

  const std::string bytes = encode_descriptor(schema, roots);
  EXPECT_TRUE(bytes.starts_with(encode_roots(roots)));
  EXPECT_TRUE(may_be_descriptor(bytes));
  const CatalogEntry entry = decoded(bytes);
  EXPECT_EQ(encode_descriptor(entry.schema, entry.roots), bytes);

  const std::vector<ColumnSchema>& columns = entry.schema.columns;
  EXPECT_EQ(entry.schema.name, "Places");
  EXPECT_EQ(entry.schema.id_column, 0U);
  EXPECT_TRUE(columns[id_column].auto_increment && columns[name_column].not_null &&
              columns[rank_column].updates_to_now);
  EXPECT_EQ(columns[name_column].declared_type, "varchar(9)");
  EXPECT_EQ(columns[name_column].default_value.value().text(), "none");
  EXPECT_EQ(columns[name_column].collation_name, "utf8mb4_bin");
  EXPECT_EQ(columns[rank_column].generated_as, "id + 1");
  EXPECT_EQ(columns[shape_column].geometry_type, GeometryType::polygon);
  EXPECT_EQ(columns[shape_column].srid, 4326U);
  EXPECT_EQ(entry.schema.indexes[name_index].parts[0].prefix_bytes, 5U);
  EXPECT_EQ(entry.schema.checks.at(0).condition, "id > 0");
  EXPECT_FALSE(entry.schema.checks.at(0).enforced);
  EXPECT_EQ(entry.schema.collation_name, "utf8mb4_bin");
  EXPECT_EQ(entry.schema.view.value().outputs, schema.view->outputs);
  EXPECT_EQ(entry.roots.row_count, 12U);
  EXPECT_EQ(entry.roots.next_id, 34);
  EXPECT_EQ(entry.roots.indexes[shape_index].tree, PageNo{8});
  EXPECT_FALSE(entry.roots.indexes[shape_index].outdated);
}

TEST(Descriptors, WithoutATrailerHaveTheTextKeysOfFormat1) {
  constexpr std::size_t empty_entry_bytes = 8;
  const std::string bytes = descriptor_of(places_schema());
  EXPECT_FALSE(decoded(bytes).schema.indexes[name_index].parts[0].ascii_key);
  EXPECT_TRUE(decoded(bytes.substr(0, bytes.size() - empty_entry_bytes))
                  .schema.indexes[name_index]
                  .parts[0]
                  .ascii_key);
}

TEST(Descriptors, AreRefusedIfCutShortOrIfATagIsUnknown) {
  const std::string bytes =
      descriptor_of({"t", {{"n", Type::integer}}, {}, {{"i", IndexKind::plain, {{0}}}}});
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_TRUE(throws(ErrorCode::corrupt, [&] { decoded(bytes.substr(0, size)); }, "page 9")) << size;
  const std::string tag_99("\x63\0\0\0\0\0\0\0", 8);
  EXPECT_TRUE(throws(ErrorCode::newer_format, [&] { decoded(bytes + tag_99); }, "tag 99"));
}

using Definitions = Scratch;

TEST_F(Definitions, NamesIgnoreCaseAndAreListedAsDeclared) {
  for (const char* name : {"beta", "Gamma", "ALPHA"}) write->create_table(places_schema(name));
  EXPECT_TRUE(throws(ErrorCode::table_exists, [&] { write->create_table(places_schema("BETA")); }));
  EXPECT_TRUE(database.read()->table_names().empty());
  commit_and_check();
  EXPECT_EQ(database.read()->table_names(), (std::vector<std::string>{"ALPHA", "beta", "Gamma"}));
  EXPECT_EQ(write->table("gamma").schema().name, "Gamma");
  EXPECT_TRUE(throws(ErrorCode::unknown_table, [&] { std::ignore = write->table("delta"); }, "delta"));
}

TEST_F(Definitions, InvalidSchemaIsRefused) {
  const auto refuses = [&](ErrorCode code, void (*spoil)(TableSchema&)) {
    TableSchema schema = places_schema();
    spoil(schema);
    return throws(code, [&] { write->create_table(schema); });
  };
  EXPECT_TRUE(refuses(ErrorCode::duplicate_column, [](TableSchema& t) { t.columns[1].name = "ID"; }));
  EXPECT_TRUE(refuses(ErrorCode::duplicate_index, [](TableSchema& t) { t.indexes[1].name = "rank"; }));
  EXPECT_TRUE(refuses(ErrorCode::wrong_auto_increment, [](TableSchema& t) { t.id_column = name_column; }));
  EXPECT_TRUE(refuses(ErrorCode::unknown_key_column, [](TableSchema& t) { t.indexes[1].parts = {{9}}; }));
  EXPECT_TRUE(
      refuses(ErrorCode::spatial_index_needs_geometry, [](TableSchema& t) { t.indexes[0].parts = {{1}}; }));
  EXPECT_TRUE(write->table_names().empty());
}

TEST_F(Definitions, DroppedTableRefusesWorkAndLeaksNoPage) {
  const Table& places = create_places(500);
  write->drop_table("places");
  EXPECT_TRUE(throws(ErrorCode::unknown_table, [&] { std::ignore = places.row_count(); }, "dropped"));
  commit_and_check();
  EXPECT_EQ(write->find_table("places"), nullptr);
}

TEST_F(Definitions, AlteringMovesValuesFillsDefaultsAndKeepsIds) {
  create_places(300).erase(1);
  const TableSchema narrow = {
      "towns",
      {{.name = "size", .type = Type::integer, .default_value = Value(5)}, {"name", Type::text}},
      {},
      {{"name", IndexKind::plain, {{1}}}}};
  write->alter_table("places", narrow, {std::nullopt, name_column});
  commit_and_check();
  EXPECT_EQ(write->table_names(), std::vector<std::string>{"towns"});
  const Table& towns = write->table("towns");
  std::string buffer;
  EXPECT_EQ(towns.get(42, buffer).value().value(0).integer(), 5);
  EXPECT_EQ(ids_of(towns.lookup(0, ValueList{"place 42"})), Ids{42});
  EXPECT_EQ(towns.row_count(), 299U);
}

TEST_F(Definitions, AlteringThatTheRowsContradictChangesNothing) {
  const auto before = records_of(create_places(50));
  TableSchema stricter = places_schema();
  stricter.indexes[rank_index].kind = IndexKind::unique;
  EXPECT_TRUE(
      throws(ErrorCode::duplicate_key, [&] { write->alter_table("places", stricter, {0, 1, 2, 3}); }));
  commit_and_check();
  EXPECT_EQ(write->table("places").schema().indexes[rank_index].kind, IndexKind::plain);
  EXPECT_EQ(records_of(write->table("places")), before);
}

}  // namespace
}  // namespace hectare::engine
