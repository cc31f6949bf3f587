const log = [];
const noisy = (label, value) => ({ valueOf: () => (log.push(label), value) });

function compare(left, right) {
  const sum = left * right;
  return [left < right, left == 1 || right == 1, Math.max(left, right), sum > left];
}

function moving(list) {
  let count = 0;
  const bump = () => ++count;
  const result = [count === bump(), count * bump(), Math.min(count, bump())];
  result.push(count === list[count++]);
  return result;
}

function* paused(list) {
  let idx = 0;
  yield () => idx === list.advance();
  idx += 5;
}

function resumed() {
  const list = { advance: () => (steps.next(), 0) };
  const steps = paused(list);
  return steps.next().value();
}

function hoisted() {
  let count = 10;
  const total = read();
  function read() {
    return count;
  }
  return total;
}

function interrupted() {
  try {
    var count = 1;
    var parsed = JSON.parse("{");
  } catch {}
  return [count, parsed];
}

function strings(num, str) {
  num++;
  str += 2;
  str = str + num;
  return num < NaN ? str : [num, str];
}

function chained(obj) {
  return obj?.name.split(" ").map((part) => part.length).join("-");
}

function inherits(flag) {
  const parts = ["outer"];
  if (flag) {
    return parts;
  } else {
    const parts = ["inner"];
    return parts;
  }
}

console.log(compare(noisy("left", 2), noisy("right", 3)), log, moving([3, 3, 3, 3]), resumed());
console.log(hoisted(), interrupted(), strings("1", "1"), chained(), inherits(0), inherits(1));
