export interface Book {
  title: string;
  pages: number;
  lent?: boolean;
}

/**
 * Joins the titles, with `sep` between them.
 *
 * @param books - What is on the shelf.
 * @param sep - Goes between two titles.
 * @param len - No title is longer than {@link len}.
 */
export function catalogue(books: Book[], sep: string, len: number): string {
  const parts = books.map((elem) => elem.title.slice(0, len));
  if (parts.length === 0) {
    return "an empty shelf";
  } else {
    return parts.join(sep);
  }
}

export class Shelf {
  private books: Book[] = [];

  /** @param idx Counted from the left. */
  lend(idx: number): Book {
    const curr = this.books[idx];
    if (!curr || curr.lent) {
      const msg = "that book is not here";
      throw new RangeError(msg);
    }
    curr.lent = true;
    return curr;
  }

  // Looks to the right of `pos`.
  thickest(pos: number): number {
    function thicker(prev: number, item: Book): number {
      return item.pages > prev ? item.pages : prev;
    }
    return this.books.slice(pos).reduce(thicker, 0);
  }
}

/** @param msg What the reader is told. */
export const reminder = (msg: string) => (dest: string) => dest.padEnd(20) + msg.trimEnd();

export const labels = {
  /** @param char The first letter. */
  spine(char: string, col: number): string {
    let res = char.toLocaleUpperCase();
    res += col.toFixed(0);
    return res;
  },
};

/**
 * @param arr - The books of one row.
 * @param idx - Where the row is cut.
 * @param len - How many are taken.
 * @param msg - Shown if there are none.
 */
function stretch(arr: Book[], idx: number, len: number, msg: string): string {
  return arr.slice(idx, idx + len).join() || msg;
}
