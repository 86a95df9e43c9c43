// A point is the cubes that hold it, in grids of several widths. Each cube is hashed to a
// coordinate.
#include "hints/points.hpp"

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t hashed_coordinates = 256;  // hashing then blurs a cosine by about 0.06
constexpr std::size_t cube_widths = 6;
constexpr std::size_t shifted_grids = most_point_dimensions + 1;  // near points then share a cube
constexpr std::size_t sampled_points = 1000;
/// The cubes' widths, in usual distances to the nearest point.
constexpr double least_width = 1.0 / 16, width_growth = 3;

using Point = std::array<float, most_point_dimensions>;

/// The median over a sample, among all points that lie elsewhere.
double usual_distance(std::span<const Point> points) {
  const std::vector<std::uint32_t> drawn = fixed_sample(points.size(), sampled_points);
  std::vector<float> distances(drawn.size(), INFINITY);
  parallel_for(distances.size(), [&](std::size_t i) {
    const Point own = points[drawn[i]];
    for (const Point& other : points) {
      float apart = 0;
      for (std::size_t d = 0; d < own.size(); ++d)
        apart = std::max(apart, std::abs(own[d] - other[d]));
      if (apart > 0) distances[i] = std::min(distances[i], apart);
    }
  });
  std::ranges::sort(distances);
  return distances[distances.size() / 2];
}

}  // namespace

Embedding embed_points(std::size_t size, std::size_t dimensions, const RowSource& source,
                       const Pulse& pulse) {
  std::vector<Point> points(size);
  parallel_each(size, [&](std::size_t item) {
    read_finite(source, u32(item), std::span(points[item]).first(dimensions));
  });
  const double finest = least_width * usual_distance(points);
  const auto cubes_of = [&](Item item, std::span<float> row) {
    std::ranges::fill(row, 0);
    if (std::ranges::all_of(points[item], [](float x) { return x == 0; }))
      return;  // a row of zeros says nothing
    double width = finest;
    for (std::size_t scale = 0; scale < cube_widths; ++scale, width *= width_growth) {
      for (std::size_t grid = 0; grid < shifted_grids; ++grid) {
        std::uint64_t cube = mix(1 + scale * shifted_grids + grid);
        for (const float x : points[item]) {
          const double place = std::floor(x / width + real(grid) / shifted_grids);
          cube = mix(cube + std::bit_cast<std::uint64_t>(place));
        }
        row[cube % row.size()] += cube >> 63 != 0 ? 1.0F : -1.0F;
      }
    }
  };
  return {size, hashed_coordinates, cubes_of, pulse};
}

}  // namespace hearsay
