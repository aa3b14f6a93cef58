Prints its input backwards

>,[>,]      read each byte into a new cell until the input ends
<[.<]       walk back and print them
