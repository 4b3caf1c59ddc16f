let interpreter = ("/bin/sh", "-c")
let null_device = "/dev/null"
