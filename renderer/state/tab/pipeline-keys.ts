/** The names under which a tab's texts hold its pipeline. */

export const STAGES = 'pipeline.stages';
/** The whole pipeline as it was last typed. Empty once the stages have changed since. */
export const TYPED = 'pipeline.text';
export const OPTIONS = 'pipeline.options';
