#include "job/model_file.hpp"

#include <fmt/ranges.h>

#include "hints/scorer.hpp"
#include "io/json_file.hpp"
#include "io/text_file.hpp"
#include "stats/inverse.hpp"

namespace hearsay {
namespace {

constexpr int model_format = 1;
constexpr std::size_t most_weights = 500, most_model_bytes = 1 << 24;  // ten times what is written
constexpr double largest_number = 1e6;  // no fit comes near it, and sums of such stay finite

std::string quoted(const std::string& name) {
  return Json(name).dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// An object with a line for each member.
std::string lines_of(const std::vector<std::string>& members) {
  return members.empty() ? "{}" : fmt::format("{{\n    {}\n  }}", fmt::join(members, ",\n    "));
}

template <class Numbers>
bool are_moderate(const Numbers& numbers) {
  return std::ranges::all_of(numbers, [](double x) { return std::abs(x) < largest_number; });
}

FittedModel model_from(const Json& stored) {
  const auto require = [](bool holds, const char* fault) {
    if (!holds) throw std::invalid_argument(fault);
  };
  FittedModel model{.scorer = stored.value("scorer", usual_model().scorer),
                    .hint_shares = stored.value("hint_shares", FittedModel().hint_shares)};
  require(stored.at("weights").is_object() && stored.at("weights").size() <= most_weights,
          "it has no list of weights by name");
  const std::vector<std::string> order = stored.at("covariance").at("order");
  std::vector<std::size_t> places;  // in that order; a weight may have been deleted by hand
  for (const auto& [name, weight] : stored.at("weights").items()) {
    places.push_back(u32(std::ranges::find(order, name) - order.begin()));
    require(places.back() < order.size(), "a weight has no row in the covariance");
    model.names.push_back(name);
    model.weights.push_back(weight);
  }
  for (const std::size_t row : places) {
    const Json& cells = stored.at("covariance").at(order[row]);
    for (const std::size_t column : places) model.covariance.push_back(cells.at(column));
  }
  require(are_moderate(model.weights) && are_moderate(model.covariance),
          "a number is far too large");
  require(is_positive_definite(model.covariance, places.size()),
          "the covariance is not positive definite");
  for (const auto& [name, row] : model.scorer)
    require(row.size() <= Scorer::units + 1 && are_moderate(row),
            "its scorer is not one that hearsay wrote");
  float shares = 0;
  for (const auto& [name, share] : model.hint_shares) shares += share >= 0 ? share : INFINITY;
  constexpr float rounding = 0.01F;  // of shares that were typed
  require(model.hint_shares.empty() || std::abs(shares - 1) < rounding,
          "the shares of the hints do not add up to 1");
  return model;
}

}  // namespace

void write_model(const Path& path, const FittedModel& model) {
  std::vector<std::string> weights;
  std::vector<std::string> order;
  std::vector<std::string> covariance{""};
  const std::size_t size = model.names.size();
  for (std::size_t i = 0; i < size; ++i) {
    order.push_back(quoted(model.names[i]));
    weights.push_back(fmt::format("{}: {:.6g}", order[i], model.weights[i]));
    covariance.push_back(
        fmt::format("{}: [{:.10g}]", order[i],
                    fmt::join(std::span(model.covariance).subspan(i * size, size), ", ")));
  }
  covariance[0] = fmt::format("\"order\": [{}]", fmt::join(order, ", "));
  std::vector<std::string> shares;
  for (const auto& [name, share] : model.hint_shares)
    shares.push_back(fmt::format("{}: {}", quoted(name), share));
  std::vector<std::string> scorer;
  for (const auto& [name, row] : model.scorer)
    scorer.push_back(fmt::format("{}: [{}]", quoted(name), fmt::join(row, ", ")));
  write_whole(path, fmt::format("{{\n  \"format\": {},\n  \"version\": \"{}\",\n  \"weights\": "
                                "{},\n  \"hint_shares\": {},\n  "
                                "\"covariance\": {},\n  \"scorer\": {}\n}}\n",
                                model_format, HEARSAY_VERSION, lines_of(weights), lines_of(shares),
                                lines_of(covariance), lines_of(scorer)));
}

FittedModel read_model(const Path& path) {
  const Path file = std::filesystem::is_directory(path) ? path / model_file : path;
  const auto refusal = [&](std::string_view fault) {
    return InputError(
        fmt::format("--model: {} is not a model, since {}; give the {} of a run with hints",
                    file.string(), fault, model_file));
  };
  if (std::filesystem::is_regular_file(file) && std::filesystem::file_size(file) > most_model_bytes)
    throw refusal("it is far too long");
  try {
    const Json stored = Json::parse(read_text(file.string()).content);
    if (stored.at("format").get<int>() > model_format)
      throw InputError(
          fmt::format("{} was written in a newer format; upgrade hearsay", file.string()));
    return model_from(stored);
  } catch (const Json::exception& error) {
    throw refusal(fmt::format("it cannot be read as one ({})", error.what()));
  } catch (const InputError&) {
    throw;
  } catch (const std::invalid_argument& fault) {
    throw refusal(fault.what());
  }
}

}  // namespace hearsay
