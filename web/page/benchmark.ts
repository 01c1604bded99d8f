// Times the compiled module against the interpreter. The library decides which runs to make and what
// they show, as it does for `esolc bench`, and this makes those of the module.

import type { Mood } from "./dom.ts";
import type { Builder, Execution } from "./execute.ts";
import type { Bytes } from "./protocol.ts";
import { duration, size } from "./wording.ts";
import type { Work } from "./work.ts";

export interface Report {
  mood: Mood;
  summary: string;
  rows: [name: string, value: string][];
}

export async function benchmark(
  work: Work,
  builder: Builder,
  execution: Execution,
  stage: (text: string) => void,
): Promise<Report> {
  stage("compiling");
  const started = performance.now();
  const module = await execution.awaiting(builder.rebuild(work));
  const buildTime = performance.now() - started;
  stage("finding how much to run");
  let answer = await execution.engine.ask("benchmark", { work, level: work.level });
  for (let run = 1; "trial" in answer; run++) {
    stage(`run ${run}`);
    const { isTimed, output, cycles, seconds } = answer.trial;
    const limits = { ...work.limits, output, seconds };
    const chunks: Bytes[] = [];
    const outcome = await execution.launch(
      module,
      { ...work, limits, cycle: `${cycles ?? work.cycle}` },
      (bytes) => void (isTimed || chunks.push(bytes)),
    );
    const bytes = new Uint8Array(await execution.awaiting(new Blob(chunks).arrayBuffer()));
    answer = await execution.engine.ask("observe", { outcome }, { bytes });
  }
  const rows: Report["rows"] = [
    ["program", `${work.name} at -O${work.level}`],
    ...answer.rows,
    ["build time", duration(buildTime)],
    ["module", size(module.length)],
  ];
  return {
    mood: answer.wasTimed ? "good" : "limit",
    summary: answer.summary,
    rows: rows.map(([name, value]) => [
      name[0].toUpperCase() + name.slice(1),
      value.replaceAll("`", ""),
    ]),
  };
}
