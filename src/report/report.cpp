#include "report/report.hpp"

#include <fmt/format.h>

#include <random>

#include "hearsay/oracle.hpp"

namespace hearsay {
namespace {

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>hearsay report</title>
<style>
body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:64rem;margin:2rem auto;padding:0 1rem}
h1{font-size:1.7rem;line-height:1.25}h2{font-size:1.15rem;margin:2.2rem 0 .3rem}
p{margin:.5rem 0}.note{color:#566070;font-size:.92rem}
.verdict{background:#f1f5fa;border-left:4px solid #2563a8;padding:.5rem 1rem}
.warning{background:#fff6e5;border-left:4px solid #c77700;padding:.5rem 1rem}
.wide{overflow-x:auto}table{border-collapse:collapse;font-size:.92rem;font-variant-numeric:tabular-nums}
th,td{padding:.2rem .6rem;text-align:right}td{border-top:1px solid #cfd5de}.more td{border:0}th{color:#566070}
td{vertical-align:top}bdi{overflow-wrap:break-word}
.for,.against{font-size:.8rem;padding:0 .3rem;white-space:nowrap}.for{background:#dcefe6;color:#0b5c3f}.against{background:#fbe3d5;color:#8f3900}
summary{font-size:1.05rem;font-weight:600;margin-top:.8rem;cursor:pointer}li{margin:.2rem 0}
.text{text-align:left}code{background:#f1f3f6;padding:0 .25rem;overflow-wrap:break-word;unicode-bidi:isolate}
.bar{display:inline-block;height:.7rem;background:#2563a8;min-width:1px}
svg{max-width:100%;height:auto;font-size:13px}
</style></head><body>
)";

}  // namespace

void write_report(const Path& folder) {
  const std::string body = run_section(folder) + sweep_section(folder) + tune_section(folder);
  if (body.empty()) {
    throw InputError(fmt::format(
        "{} holds no summary.json, sweep.csv or tune.json; name the folder that --out wrote",
        folder.string()));
  }
  // The shards of a sweep may finish together, so each drafts under a name of its own.
  const Path own = folder / fmt::format(".report-{:x}.html", std::random_device()());
  write_whole(own, fmt::format("{}{}</body></html>\n", head, body));
  std::filesystem::rename(own, folder / "report.html");
}

}  // namespace hearsay
