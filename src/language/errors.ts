/** A fault in an expression. `offset` counts characters from the start of its text. */
export class ExpressionError extends Error {
  constructor(
    message: string,
    public offset?: number,
  ) {
    super(message);
    this.name = 'ExpressionError';
  }
}

/** Typed as a function that never returns, so that it narrows like `throw`. */
export const refuse: (message: string, offset?: number) => never = (message, offset) => {
  throw new ExpressionError(message, offset);
};

/** An answer that cannot be given. The message says why, and what to try. */
export class Withheld extends Error {
  override name = 'Withheld';
}

/** The reason, if `work` withholds its answer. */
export function orReason<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof Withheld) return error.message;
    throw error;
  }
}
