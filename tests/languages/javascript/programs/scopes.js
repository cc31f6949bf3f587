var total = "outer";

function defaults(count = total, err = () => count) {
  var total = "inner";
  var count;
  return [count, err(), total];
}

function annexB(flag) {
  var result = typeof func;
  if (flag) {
    function func() {}
  }
  return [result, typeof func];
}

function shadowing(arr) {
  const result = [];
  for (const item of arr) {
    const err = item;
    {
      const item = err * 2;
      result.push(item);
    }
  }
  try {
    throw new Error("caught");
  } catch (err) {
    var err = "assigned";
    result.push(err);
  }
  return [result, err];
}

function keys(str, idx) {
  const msg = str.toUpperCase();
  const { length: len, [idx]: char = msg } = str;
  let count, prev;
  ({ count, prev = len } = { count: 1 });
  const object = { msg, [char](idx) { return idx + len; }, idx: 0 };
  index: for (const pos of [1, 2]) {
    if (pos === count) continue index;
    count += pos;
  }
  return [object, object[char](1), count, prev];
}

function names(num) {
  let tmp, cmd;
  tmp ??= () => num;
  [cmd = class {}] = [];
  const { func: result = function () {} } = {};
  return [tmp.name, cmd.name, result.name];
}

function members(len) {
  const msg = "outer";
  return new (class {
    msg = msg;
    static {
      var len = 1;
      total += len;
    }
    len = len;
  })();
}

function sloppy(obj) {
  var count = 1;
  with (obj) return count * 2;
}

function aliased(num, other) {
  const change = (list) => (list[0] = 9);
  return num === change(arguments) ? "same" : `${num} ${other}`;
}

function evaluates(str) {
  const count = 2;
  return [1].map((idx) => eval(str));
}

function early() {
  try {
    return count * 2;
  } catch (err) {
    return err.message;
  }
  let count;
}

console.log(defaults(), annexB(true), shadowing([1, 2]), keys("abc", 7), names(1), members(5));
console.log(total, sloppy({ count: 4 }), aliased(1, 2), evaluates("count + idx"), early());
