// What a worker sees of a page just before one step, so that Kiln can find the wait which that step lacks.

/** At `step`, the worker looks at the page, releases all that is held, and looks again once the page is quiet. */
export interface ViewPlan {
  step: string;
  /** The input that led to the late thing. It looks before this too. */
  cause?: string;
  /** What to look at. Without these it finds out what the release changes. */
  subjects?: Subject[];
}

/** One locator. */
export interface Subject {
  selector: string;
  /** As `getByRole('button')`. */
  code: string;
  /** `target`: the step is about it. `focus`: the release has given it the focus. */
  role: 'target' | 'focus' | 'other';
}

/** What a locator finds. All but `count` and `text` is of its element, if it has just one. */
export interface SubjectView {
  count: number;
  isVisible?: boolean;
  isEnabled?: boolean;
  isChecked?: boolean;
  isFocused?: boolean;
  text?: string;
  /** Its text is that of several elements, or of the whole page. */
  isContainer?: boolean;
  value?: string;
  attributes?: Record<string, string>;
}

export interface View {
  when: 'beforeCause' | 'held' | 'released';
  /** The step that it came before, and for one in a helper the line of the test. */
  step: string;
  caller?: string;
  url: string;
  /** In the order of the plan. */
  subjects: SubjectView[];
}

export interface Viewed {
  /** Nearest to the step first. */
  subjects: Subject[];
  views: View[];
  /** The step's line, and those of the calls that led to it since the last input, innermost first. A wait can go before each. */
  lines: string[];
  /** The test had no other page open. */
  hasOnePage: boolean;
}
