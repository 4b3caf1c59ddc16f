module type SCRIPT = Script.SCRIPT
