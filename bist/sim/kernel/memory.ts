// Where everything is. The host sets these for each thread (see ../layout.ts); the kernel never allocates.

export let netCount: u32 = 0;
export let sourceCount: u32 = 0;
export let captureCount: u32 = 0;
export let stemCount: u32 = 0;

// The circuit, as in Circuit and Fanout.
export let kinds: usize = 0;
export let firstPin: usize = 0;
export let pins: usize = 0;
export let firstReader: usize = 0;
export let readers: usize = 0;
export let captures: usize = 0;
export let coverOf: usize = 0;
export let firstLiteral: usize = 0;
export let literals: usize = 0;
/** For each net a `PackedGate`, and a byte that says whether a capture reads it; and the net of each stem. See `compile`. */
export let captured: usize = 0;
export let gates: usize = 0;
export let stems: usize = 0;

// Defects.
export let hooks: usize = 0;
export let hookCount: u32 = 0;

// The scan hardware.
export let seedBits: u32 = 0;
export let shiftCount: u32 = 0;
export let feedbackTaps: usize = 0;
export let feedbackTapCount: u32 = 0;
/** A `SourceFeed` for each source, and the lists of taps that those point into. */
export let sourceFeeds: usize = 0;
export let phaseTaps: usize = 0;
export let misrWidth: u32 = 0;
/** A u64: the MISR's polynomial without its leading term. */
export let misrFeedback: usize = 0;
/** A u64 for each capture gate: the signature that a lone 1 in its scan cell leaves. It is 0 if there is no cell. */
export let weights: usize = 0;

// The job in hand.
export let patterns: usize = 0;
export let patternCount: u32 = 0;
export let patternsAreSeeds: bool = false;
export let openFaults: usize = 0;
export let gradesTransitions: bool = true;
export let notesFirstDetections: bool = false;
export let cone: usize = 0;
export let chosenStems: usize = 0;
export let chosenCount: u32 = 0;
export let laneFactors: usize = 0;
export let laneTables: usize = 0;
export let factorTables: usize = 0;
export let rowStarts: usize = 0;
export let rowLengths: usize = 0;
export let rows: usize = 0;
export let rowsUsed: usize = 0;
export let hazards: usize = 0;
export let exposed: usize = 0;

// What each thread has to itself.
export let stimulus: usize = 0;
export let launchStimulus: usize = 0;
export let values: usize = 0;
export let launchValues: usize = 0;
export let doubts: usize = 0;
export let doubtful: usize = 0;
export let wantedLanes: usize = 0;
export let seenLanes: usize = 0;
export let group: usize = 0;
export let queueBits: usize = 0;
export let queueSummary: usize = 0;
export let flippedNets: usize = 0;
export let flippedLanes: usize = 0;
export let tracedSites: usize = 0;
export let tracedLanes: usize = 0;
export let sequence: usize = 0;
export let signatures: usize = 0;
export let registers: usize = 0;
