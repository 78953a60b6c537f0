* CANTILEVER {LENGTH 0.5 M, LOAD 2 KN}
{material:10}{shape:10}
{width:10.4f}{height:10.4f}{wall:10.4f}
