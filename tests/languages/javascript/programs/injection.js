const services = { msg: "hello", count: 3 };

function inject(target) {
  const wanted = /\(([^)]*)\)/.exec(target.toString())[1].split(",");
  return target(...wanted.map((name) => services[name.trim()]));
}

function greet(msg, count) {
  const result = msg.repeat(count);
  return result;
}

console.log(inject(greet), inject((count) => count * 2));
