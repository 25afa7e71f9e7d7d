// Stands in for tile_layer.cpp in a build without protozero. The store alone is always one.
#include <hectare/tiles.hpp>

#include "base/left_out.hpp"

namespace hectare {
namespace {

Error no_tile_encoder() {
  return base::left_out("encoder of vector tiles",
                        "install protozero (libprotozero-dev) and build it again, with -DHECTARE_SQL=ON");
}

}  // namespace

struct TileLayer::State {};

TileLayer::TileLayer(std::string /*name*/, std::vector<TileField> /*fields*/, std::uint32_t /*extent*/) {
  throw no_tile_encoder();
}

TileLayer::~TileLayer() = default;

void TileLayer::add(GeometryView /*geometry*/, std::span<const ValueView> /*values*/,
                    std::optional<std::uint64_t> /*id*/) {
  throw no_tile_encoder();
}

std::size_t TileLayer::bytes() const { throw no_tile_encoder(); }

std::string TileLayer::encode() const { throw no_tile_encoder(); }

}  // namespace hectare
