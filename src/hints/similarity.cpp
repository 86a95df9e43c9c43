#include "hints/similarity.hpp"

#include "hints/points.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t hashed_width = 1024;  // hashing then blurs a cosine by about 0.03
constexpr std::size_t most_weighed = 4000;  // answers, which give the weights to a few hundredths
/// An item keeps so many of each kind's nearest in any case, since only that kind may see the
/// match.
constexpr std::size_t champions = 2;
constexpr float least_change = 0.1F;  // of a weight; less is not worth new lists

Embedding embedding_of(const Run& run, const Pulse& pulse) {
  const std::span<const float> vectors = run.options.vectors;
  const auto copy_row = [&](Item item, std::span<float> row) {
    std::ranges::copy(vectors.subspan(item * row.size(), row.size()), row.begin());
  };
  const RowSource source = run.context.vectors ? run.context.vectors : copy_row;
  const std::size_t dimensions =
      run.context.vectors ? run.context.dimensions : vectors.size() / run.n;
  return dimensions <= most_point_dimensions ? embed_points(run.n, dimensions, source, pulse)
                                             : Embedding(run.n, dimensions, source, pulse);
}

/// On records, texts have been the better hints: they keep the codes and names that embeddings
/// blur.
ByHintKind guess_weights(std::size_t kinds, bool has_texts) {
  constexpr float text_lead = 3;
  const float first = has_texts ? text_lead : 1;
  ByHintKind weights{};
  for (std::size_t kind = 0; kind < kinds; ++kind)
    weights[kind] = (kind == 0 ? first : 1) / (first + static_cast<float>(kinds - 1));
  return weights;
}

float similarity_in(std::span<const Neighbour> list, Item item) {
  const auto found = std::ranges::find(list, item, &Neighbour::item);
  return found == list.end() ? 0 : found->similarity;
}

Grouped<Neighbour> nearest_vectors(const Embedding& embedding, const Constraints& constraints,
                                   const Work& work) {
  Neighbours found(embedding.size(), constraints);
  find_nearest(embedding, found, work);
  return lists_of<Neighbour>(embedding.size(), [&](Item item, std::vector<Neighbour>& list) {
    for (const auto [other, cosine] : found.of(item)) {
      if (cosine > 0) list.push_back({other, std::min(cosine, 1.0F)});
    }
  });
}

}  // namespace

Similarity::Similarity(const Run& run, const Work& work)
    : order_(indices(run.n)), has_list_(!run.options.similar.empty()) {
  const Options& options = run.options;
  const RecordTable& texts = run.context.texts;
  const bool has_texts = texts.width() > 0;
  const bool has_vectors = run.context.vectors || !options.vectors.empty();
  kinds_ = u32(has_texts) + u32(has_vectors) + u32(has_list_);
  for (const auto& [name, is_there] :
       {std::pair("text", has_texts), std::pair("vectors", has_vectors),
        std::pair("similar", has_list_)}) {
    if (is_there) kind_names_.emplace_back(name);
  }
  guessed_ = guess_weights(kinds_, has_texts);
  const std::map<std::string, float>& learned = run.context.model->hint_shares;
  if (std::ranges::is_permutation(kind_names_, learned, {}, {},
                                  &std::pair<const std::string, float>::first))
    std::ranges::transform(kind_names_, guessed_.begin(),
                           [&](const std::string& name) { return learned.at(name); });
  weights_ = guessed_;
  const auto cut_texts = [&] {
    in_step(*work.team, [&] { work.pulse(0); });  // a stop may have come during the reading
    order_ = alphabetical_order(texts, run.context.constraints);
    fields_ = fields_of(texts);
    pieces_ = Pieces(texts, fields_, most_aspects - kind_aspects(), order_, work);
  };
  if (has_texts) work.once(cut_texts, order_, fields_, pieces_);
  in_step(*work.team, [&] {
    if (!has_vectors) return;
    const Embedding given = embedding_of(run, work.pulse);
    if (!has_texts) order_ = spatial_order(given, work.pulse);
    embedding_ = Embedding(given, order_);
  });
  constraints_ = run.context.constraints.take(order_.outers());
}

void Similarity::search(const Options& options, const Work& work) {
  const double share = pieces_.size() > 0 && embedding_.size() > 0 ? 0.5 : 1;
  if (pieces_.size() > 0) {
    TextLists lists = nearest_records(pieces_, constraints_, work.part("text", share));
    nearest_.push_back(std::move(lists.nearest));
    coverage_ = std::move(lists.coverage);
  }
  if (embedding_.size() > 0)
    nearest_.push_back(nearest_vectors(embedding_, constraints_, work.part("vectors", share)));
  if (!has_list_) return;
  nearest_.push_back(
      given_lists(order_, constraints_, options.similar, options.similar_scores, Neighbours::most));
  for (const Neighbour near : nearest_.back().values)
    best_listed_ = std::max(best_listed_, near.similarity);
}

bool Similarity::keep_weights(Archive& archive) {
  const ByHintKind before = weights_;
  archive(weights_);
  return weights_ != before;
}

std::vector<std::string> Similarity::aspect_names(std::span<const std::string> columns) const {
  std::vector<std::string> names;
  for (std::size_t kind = 0; kind < kind_aspects(); ++kind)
    names.push_back("--" + kind_names_[kind]);
  for (std::size_t c = 0; c < pieces_.field_cells() && pieces_.field_cells() > 1; ++c) {
    const bool is_own = c + 1 < pieces_.field_cells() || c + 1 == fields_.size();
    std::string name = is_own ? columns[fields_[c].column] : "(further columns)";
    if (name.empty() || std::ranges::count(names, name) > 0) name += '#' + std::to_string(c + 1);
    names.push_back(std::move(name));
  }
  if (pieces_.cells() > pieces_.field_cells()) names.emplace_back("(numbers in the text)");
  return names;
}

std::map<std::string, float> Similarity::shares() const {
  std::map<std::string, float> shares;
  for (std::size_t kind = 0; kind < kind_aspects(); ++kind)
    shares[kind_names_[kind]] = weights_[kind];
  return shares;
}

Grouped<Neighbour> Similarity::take_nearest(const Work& work) {
  if (kinds_ == 1) return std::exchange(nearest_[0], {});
  return lists_of<Neighbour>(
      order_.size(),
      [&](Item item, std::vector<Neighbour>& list) {
        std::vector<Item> others;
        for (const Grouped<Neighbour>& of_kind : nearest_) {
          for (const Neighbour near : of_kind[item]) others.push_back(near.item);
        }
        sort_unique(others);
        const std::vector<ByHintKind> all = by_kind(item, others);
        for (std::size_t i = 0; i < others.size(); ++i) list.push_back({others[i], mean(all[i])});
        sort_nearest(item, list);
        const auto is_champion = [&](Neighbour near) {
          return std::ranges::any_of(nearest_, [&](const Grouped<Neighbour>& of_kind) {
            return similarity_in(of_kind[item].first(std::min(champions, of_kind[item].size())),
                                 near.item) > 0;
          });
        };
        const auto beyond =
            list.begin() + std::min<std::ptrdiff_t>(std::ssize(list), Neighbours::most);
        list.erase(std::remove_if(beyond, list.end(), std::not_fn(is_champion)), list.end());
      },
      work);
}

bool Similarity::reweigh(std::span<const NodeAnswer> answers) {
  if (kinds_ < 2) return false;
  std::vector<AskedPair> sample;
  for (std::size_t i = 0; i < answers.size(); i += answers.size() / most_weighed + 1) {
    const auto [a, b, answer] = answers[i];
    if (answer != Answer::none) sample.push_back({by_kind(a, b), leans_yes(answer)});
  }
  const ByHintKind fitted = mixing_weights(sample, std::span(guessed_).first(kinds_));
  if (sample.empty() || std::ranges::equal(fitted, weights_, [](float x, float y) {
        return std::abs(x - y) < least_change;
      }))
    return false;
  weights_ = fitted;
  return true;
}

ByHintKind Similarity::by_kind(Item a, Item b, float by_text) const {
  ByHintKind similarities{};
  std::size_t kind = 0;
  if (pieces_.size() > 0) similarities[kind++] = by_text;
  if (embedding_.size() > 0) embedding_.cosines(a, {&b, 1}, &similarities[kind++]);
  if (has_list_)
    similarities[kind] =
        std::max(similarity_in(nearest_[kind][a], b), similarity_in(nearest_[kind][b], a)) /
        best_listed_;
  for (float& similarity : similarities) similarity = std::clamp(similarity, 0.0F, 1.0F);
  return similarities;
}

ByHintKind Similarity::by_kind(Item a, Item b) const {
  return by_kind(a, b, pieces_.size() > 0 ? pieces_.cosine(a, b) : 0);
}

std::vector<ByHintKind> Similarity::by_kind(Item item, std::span<const Item> others) const {
  const std::span<const float> by_text =
      pieces_.size() > 0 ? pieces_.cosines(item, others) : std::span<const float>();
  std::vector<ByHintKind> all(others.size());
  for (std::size_t i = 0; i < others.size(); ++i)
    all[i] = by_kind(item, others[i], by_text.empty() ? 0 : by_text[i]);
  return all;
}

float Similarity::mean(const ByHintKind& similarities) const {
  return std::min(1.0F,
                  std::inner_product(weights_.begin(), weights_.end(), similarities.begin(), 0.0F));
}

float Similarity::operator()(Item a, Item b) const { return mean(by_kind(a, b)); }

void Similarity::compare(Item item, std::span<const Item> others, Closeness* out) const {
  const std::size_t stride = aspects();
  for (const Item other : pieces_.size() > 0 ? others : others.first(0)) pieces_.prefetch(other);
  if (pieces_.size() > 0) pieces_.prefetch_weights(item);
  const auto put = [&](std::size_t other, std::size_t aspect, float similarity) {
    out[other * stride + aspect].level =
        static_cast<std::uint8_t>(std::lrint(std::min(similarity, 1.0F) * Closeness::full));
  };
  if (kinds_ > 1) {
    const std::vector<ByHintKind> all = by_kind(item, others);
    for (std::size_t i = 0; i < others.size(); ++i) {
      for (std::size_t kind = 0; kind < kinds_; ++kind) put(i, kind, all[i][kind]);
    }
  }
  for (std::size_t aspect = kind_aspects(); aspect < stride; ++aspect) {
    const std::size_t cell = pieces_.cells() - (stride - aspect);
    const std::span<const float> cosines = pieces_.cell_cosines(cell, item, others);
    // A slip in a date spoils nearly all of its pieces. The root leaves it as alike as a word's.
    const bool is_date = cell < pieces_.field_cells() && fields_[cell].kind == Field::date;
    for (std::size_t i = 0; i < others.size(); ++i) {
      if (cosines[i] >= 0)
        put(i, aspect,
            is_date && cosines[i] > 0 ? quick_exp(quick_log(cosines[i]) / 3) : cosines[i]);
    }
  }
}

std::size_t Similarity::width() const {
  return embedding_.width() + (pieces_.size() > 0 || !has_space() ? hashed_width : 0);
}

void Similarity::add_direction(Item item, std::span<float> sum) const {
  // A product of two directions then weighs the kinds as the similarity does.
  if (embedding_.size() > 0)
    embedding_.add_to(item, sum, std::sqrt(weights_[pieces_.size() > 0 ? 1 : 0]));
  if (pieces_.size() == 0) return;
  const float scale = std::sqrt(weights_[0]);
  pieces_.for_each(item, [&](std::uint32_t id, float weight) {
    add_hashed(id, scale * weight, sum.last(hashed_width));
  });
}

void add_hashed(std::uint32_t id, float weight, std::span<float> sum) {
  const std::uint64_t hash = mix(id + 1);
  sum[hash % hashed_width] += hash >> 63 != 0 ? weight : -weight;
}

}  // namespace hearsay
