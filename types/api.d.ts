// What the server sends and takes: see parallel_ea/web/routes/. Only the type checker reads this.
// People, days, weeks, engagements and skills are indices, with -1 for none. Dates are ISO text.

declare namespace Api {
  /** A number for each objective, by name: its amount, its points or its weight. */
  type ByObjective = Record<string, number>;

  interface Objective {
    name: string;
    label: string;
    unit: string;
    weight_help: string;
    /** +1 if more is better, and -1 if less is. */
    sign: number;
  }

  type Status = "running" | "finished" | "interrupted" | "failed";

  interface NamedPlan {
    plan: string;
  }

  interface EncodedFile {
    name: string;
    content: string;
  }

  // Firms

  interface Findings {
    problems: string[];
    warnings: string[];
    assumptions: string[];
    notes: string[];
    mapping: string;
    tables: { table: string; source: string; rows: number }[];
  }

  /** By name, the weights that each preset changes. */
  type Presets = Record<string, ByObjective>;

  interface FirmFacts {
    employees: number;
    engagements: number;
    start: string;
    end: string;
    weights: ByObjective;
    presets: Presets;
  }

  /** A firm with problems has no facts. */
  type Check = Findings | (Findings & FirmFacts);
  /** `firm` is its name, if it was kept. */
  type Upload = Check & { firm: string | null };

  // Solves

  interface Choices {
    options: Record<"time" | "workers", { label: string; help: string }>;
    cores: number;
    ray: string | null;
    most_uploaded: number;
  }

  interface SolveSettings {
    name: string;
    time: string;
    workers: number | null;
    on_ray: boolean;
  }

  type Phase = "starting" | "compiling" | "bounding" | "searching" | "saving";

  interface TracePoint {
    seconds: number;
    score: number;
    bound: number | null;
    objectives: ByObjective;
  }

  /** The figures are missing until the solve has first reported. */
  interface Solve extends NamedPlan, Partial<TracePoint> {
    status: Status;
    phase: Phase;
    has_plan: boolean;
    around_edits: boolean;
    history: TracePoint[];
    notices: string[];
    share?: number;
    runs?: number;
    workers?: number;
    gap?: number | null;
  }

  // Stored plans

  interface ValidPlan {
    name: string;
    /** A label that the plans of one firm share. */
    firm: string;
    status: Status;
    score: number;
    objectives: ByObjective;
    weights: ByObjective;
    bound: number | null;
    gap: number | null;
    covered: number | null;
    saved: number;
  }

  interface DamagedPlan {
    name: string;
    firm: string;
    status: "damaged";
    problem: string;
  }

  type StoredPlan = ValidPlan | DamagedPlan;

  interface StoredSweep {
    name: string;
    firm: string;
    status: Status;
    subject: string;
    planned: number;
    saved: number;
  }

  /** A scenario's score against base. A mean over samples has no plan. */
  interface Gain {
    name: string;
    has_plan: boolean;
    difference: number;
    proven: boolean;
  }

  interface SweepPlans {
    subject: string;
    status: Status;
    planned: number;
    /** The objectives of its front or its grid. */
    axes: string[];
    plans: FirstRows<{ name: string; dominated: boolean } & ByObjective>;
    /** A table for people to read. */
    headings: string[];
    cells: string[][];
    note: string;
    /** Only of scenarios. */
    gains: Gain[] | null;
    /** Only of samples. */
    shortfall: { headings: string[]; cells: string[][] } | null;
  }

  interface ObjectiveDiff {
    objective: string;
    before: number;
    after: number;
    change: number;
    points: number;
  }

  interface DaysDiff {
    added: number;
    removed: number;
    hours_before: number;
    hours_after: number;
  }

  interface PersonDiff extends DaysDiff {
    employee: string;
    moved: number;
  }

  interface TeamDiff extends DaysDiff {
    engagement: string;
    joined: string[];
    left: string[];
  }

  /** The first rows of `count`. */
  interface FirstRows<Row> {
    count: number;
    rows: Row[];
  }

  interface Diff {
    changed_days: number;
    points: number;
    objectives: ObjectiveDiff[];
    people: FirstRows<PersonDiff>;
    teams: FirstRows<TeamDiff>;
  }

  // Changes to a firm, and the replan that follows

  type Details = Record<string, string | number | never[] | undefined>;

  /** As in a scenario. */
  interface FirmChange {
    kind: string;
    details: Details;
  }

  /** Without a firm, the changes are to the plan's own tables. */
  interface Update {
    firm: string | null;
    changes: FirmChange[];
  }

  type NameList = "employees" | "engagements" | "skills" | "levels" | "homes" | "sites";
  type FirmNames = Record<NameList | "notices", string[]> & { change_cost: number };

  /** An engagement's name, or empty for none. */
  interface BookingChange {
    before: string;
    after: string;
    absent: boolean;
    dates: string[];
  }

  /** Hours, each before and after. */
  interface Workload {
    worked: number[];
    overtime: number[];
    other_level: number[];
  }

  /** Days that have the same hours before, and the same after. */
  interface DayLength {
    hours: number[];
    more_overtime: boolean;
    dates: string[];
  }

  interface PersonReview extends Workload {
    employee: string;
    changes: BookingChange[];
    /** Of the days with the same bookings but other hours, and of all with more overtime. */
    day_lengths: DayLength[];
  }

  interface Review extends Workload {
    from: string | null;
    changed_days: number;
    people: FirstRows<PersonReview>;
    /** Both are before and after. */
    covered: (number | null)[];
    missing: number[];
    lacking: { decision: string; kept: boolean; cause: string | null }[];
  }

  // One plan and its edits

  interface Employee {
    name: string;
    location: string;
    /** A regular day, in hundredths of an hour. */
    regular: number;
    hourly: boolean;
    skills: [skill: number, level: number][];
  }

  interface Firm {
    employees: Employee[];
    engagements: {
      name: string;
      short: string;
      location: string;
      priority: number;
      colour: string;
    }[];
    skills: string[];
    /** The words for levels 1, 2, 3 and so on. */
    level_names: string[];
    /** 0 or 1, by employee and day. */
    absent: number[];
    /** Places by employee and day with fewer regular hours, and those hundredths. */
    part_days: [place: number, regular: number][];
    /** A cell is an engagement's week. `needed` is in hundredths of an hour. */
    cells: { week: number[]; engagement: number[]; needed: number[] };
    /** A holiday has a column, but no day. */
    columns: { date: string; day: number; week: number }[];
    weeks: { monday: string; number: number; months: string }[];
  }

  /** `served` and `needed` are by cell, and the others are by employee and day. */
  type Layer = "bookings" | "pinned" | "by_hand" | "hours" | "served" | "needed";
  type HourlyBooking = [employee: number, day: number, engagement: number, hundredths: number];

  interface Scored {
    score: number;
    objectives: ByObjective;
    points: ByObjective;
  }

  interface Totals extends Scored {
    covered: number | null;
  }

  interface OpenPlan {
    stamp: string;
    status: Status;
    gap: number | null;
    firm: Firm;
    layers: Record<Layer, number[]>;
    totals: Totals;
    by_the_hour: HourlyBooking[];
  }

  type Change = [
    action: "book" | "clear" | "pin" | "unpin" | "ban" | "unban" | "release",
    employee: number,
    days: number[],
    engagement?: number,
    skill?: number,
  ];
  /** What one undo takes back. */
  type Step = Change[];

  interface Edits extends NamedPlan {
    stamp: string;
    steps: Step[];
  }

  interface EditedPlan {
    totals: Totals;
    previous: Totals;
    differences: Record<Layer, [places: number[], values: number[]]>;
    by_the_hour: HourlyBooking[];
  }

  interface SkillLevel {
    skill: number;
    level: number;
  }

  interface Need extends SkillLevel {
    needed: number;
    served: number;
    /** On its role and window. */
    note: string;
  }

  interface EngagementWeek extends Scored {
    needs: Need[];
  }

  interface Work extends SkillLevel {
    engagement: number;
    hours: number;
  }

  type Period = [start: string | null, end: string | null];

  interface Ban {
    engagement: number;
    /** When it holds. Null is an open end. */
    periods: Period[];
  }

  interface PersonDay {
    work: Work[];
    bans: Ban[];
  }

  interface Use {
    engagement: string | null;
    planned: boolean;
    pinned: boolean;
    earns: number;
    change: number;
  }

  interface Candidate {
    employee: string;
    level: number;
    /** Null where there is an obstacle. */
    change: number | null;
    dates: string[];
    leaves: string[];
    obstacle: string;
  }

  // Routes, by their path under /api/

  interface Route<Request, Answer> {
    request: Request;
    answer: Answer;
  }

  interface Get {
    objectives: Route<undefined, Objective[]>;
    firms: Route<undefined, { plans: string[]; instances: string[] }>;
    "firms/check": Route<{ firm: string }, Check>;
    solves: Route<undefined, Solve[]>;
    "solves/choices": Route<undefined, Choices>;
    plans: Route<{ weights_of: string }, StoredPlan[]>;
    "plans/diff": Route<{ before: string; after: string }, Diff>;
    "plans/review": Route<{ before: string; after: string }, Review>;
    sweeps: Route<undefined, (StoredSweep | DamagedPlan)[]>;
    "sweeps/plans": Route<{ sweep: string }, SweepPlans>;
    draft: Route<{ plan: string }, OpenPlan>;
    "draft/stamp": Route<{ plan: string }, { stamp: string }>;
  }

  /** Each request also carries the Edits. */
  interface DraftPost {
    draft: Route<{ steps: Step[] }, EditedPlan>;
    "draft/box": Route<
      { employee: number; engagement: number; week: number; day: number },
      { engagement: EngagementWeek; person: PersonDay }
    >;
    "draft/uses": Route<{ employee: string; date: string }, Use[]>;
    "draft/candidates": Route<
      { engagement: string; week: string; skill: string; level: number },
      Candidate[]
    >;
    "draft/save": Route<{ name: string }, NamedPlan>;
    "draft/firm": Route<Update, FirmNames>;
    "draft/replan": Route<
      Update &
        SolveSettings & {
          since: string;
          keep_decisions: boolean | null;
          change_cost: number | null;
        },
      NamedPlan
    >;
    "draft/optimise": Route<SolveSettings, NamedPlan>;
  }

  interface Post extends DraftPost {
    firms: Route<EncodedFile[], Upload>;
    solves: Route<SolveSettings & { firm: string | null; weights: ByObjective }, NamedPlan>;
    "solves/stop": Route<NamedPlan, null>;
    "solves/forget": Route<NamedPlan, null>;
    "plans/rename": Route<NamedPlan & { name: string }, NamedPlan>;
    "plans/delete": Route<NamedPlan, null>;
    "plans/copy": Route<NamedPlan & { name: string }, NamedPlan>;
    "plans/load": Route<NamedPlan & { name: string; file: EncodedFile }, NamedPlan>;
  }
}
