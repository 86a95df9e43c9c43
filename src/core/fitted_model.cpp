#include "core/fitted_model.hpp"

namespace hearsay {

const FittedModel& usual_model() {
  static const FittedModel model{
#include "core/usual_model.inc"
  };
  return model;
}

}  // namespace hearsay
