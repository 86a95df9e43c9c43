// What the names in a header say about their columns.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace hearsay {

enum class Role { item, cluster, first, second, answer };

/// "Item A", "item_a", "#ItemA" and "Input.item_a" are one name.
std::string plain_name(std::string_view cell);

/// The usual plain names for a role, the most telling first.
std::span<const std::string_view> usual_names(Role role);
bool announces(Role role, std::string_view cell);

bool names_distances(std::string_view cell);

/// Whether two names differ only in their side, as "image1" and "image2", or "id_l" and "id_r".
bool are_twins(std::string_view left, std::string_view right);
/// Whether they are twins that may speak of a left and a right list.
bool names_two_sides(std::string_view left, std::string_view right);

}  // namespace hearsay
