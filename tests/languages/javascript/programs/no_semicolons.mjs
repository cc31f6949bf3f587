function swap(arr) {
  let count = 0
  let prev = 1
  ;[count, prev] = [prev, count]
  count++
  ;(() => arr.push(count))()
  count++
  ;[prev].forEach((num) => arr.push(num))
  return arr
}

function pick(flag, num) {
  let result
  if (flag) result = num * 2
  else result = (num + 1) * 3
  const total = result
  2 * (num - 1)
  result = flag ? total : -total
  ;`${result}`.length
  return!flag ? result : 0
}

function nested(num, other) {
  if (num)
    if (other) return "both"
    else return "first"
  return "none"
}

console.log(swap([]), pick(true, 2), pick(false, 2), nested(1, 0), nested(0, 1), nested(1, 1))
